/** Compiles the engine to WebAssembly, and writes the JavaScript that loads it. */

import { execFileSync, spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";

const TARGET = "wasm32-unknown-unknown";

/** Debian's packages `cargo-web`, `rustc-web` and `rust-web-src` install these. */
const DEBIAN = { cargo: "/usr/bin/cargo", rustc: "/usr/bin/rustc" };

interface Toolchain {
  cargo: string;
  flags: string[];
  env: Record<string, string>;
}

function printed(program: string, ...args: string[]): string {
  return execFileSync(program, args, { encoding: "utf8", maxBuffer: Infinity }).trim();
}

/** The usual toolchain, if it has the target or rustup can fetch that. */
function withTarget(): Toolchain | null {
  const hasTarget =
    existsSync(printed("rustc", "--print", "target-libdir", "--target", TARGET)) ||
    spawnSync("rustup", ["target", "add", TARGET], { stdio: "inherit" }).status === 0;
  return hasTarget ? { cargo: "cargo", flags: [], env: {} } : null;
}

/** Debian's toolchain builds the target's standard library from source, and takes rustup's linker. */
function fromSource(): Toolchain {
  const hasSource =
    existsSync(DEBIAN.rustc) &&
    existsSync(join(printed(DEBIAN.rustc, "--print", "sysroot"), "lib/rustlib/src/rust/library"));
  if (!hasSource) {
    throw new Error(
      `Rust's target ${TARGET} cannot be had. On Debian, \`apt-get install rustc-web cargo-web rust-web-src\` does in its place.`,
    );
  }
  const linker = join(printed("rustc", "--print", "target-libdir"), "../bin/rust-lld");
  return {
    cargo: DEBIAN.cargo,
    flags: ["-Zbuild-std=std,panic_abort"],
    env: {
      RUSTC: DEBIAN.rustc,
      RUSTC_BOOTSTRAP: "1",
      CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER: linker,
    },
  };
}

export function targetFolder(): string {
  const metadata = printed("cargo", "metadata", "--no-deps", "--format-version=1");
  return (JSON.parse(metadata) as { target_directory: string }).target_directory;
}

/** Writes `engine.js` and `engine_bg.wasm` to `folder`. */
export function buildEngine(folder: string): void {
  const usual = process.env.ATR_BUILD_STD ? null : withTarget();
  const { cargo, flags, env } = usual ?? fromSource();
  const build = [
    "rustc",
    "--crate-type=cdylib",
    "--locked",
    "--package=atr-engine",
    "--profile=wasm",
    `--target=${TARGET}`,
  ];
  execFileSync(cargo, [...build, ...flags], { stdio: "inherit", env: { ...process.env, ...env } });

  const module = join(targetFolder(), TARGET, "wasm", "atr_engine.wasm");
  const bindgen = ["run", "--locked", "--package=atr-bindgen", "--features=tool"];
  execFileSync("cargo", [...bindgen, "--", module, folder], { stdio: "inherit" });
}
