"""The square root of a whole number, as an oracle for reals.atr. Usage: sqrt.py NUMBER"""

import math
import sys


def approximation(number: int, bits: int) -> int:
    """The greatest whole number that is at most sqrt(number) * 2**bits."""
    return math.isqrt(number << 2 * bits)


def main() -> None:
    if len(sys.argv) != 2 or not sys.argv[1].isdecimal():
        sys.exit(__doc__)
    for question in sys.stdin:
        answer = approximation(int(sys.argv[1]), len(question.strip()))
        print(f"{answer:b}", flush=True)


if __name__ == "__main__":
    main()
