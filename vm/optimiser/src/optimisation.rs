//! The names of the optimisations.

macro_rules! optimisations {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// Something that lowering or a run did. Tests use these to show that they reach each.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Optimisation {
            $($(#[$doc])* $name,)*
        }

        impl Optimisation {
            pub const ALL: &[Optimisation] = &[$(Optimisation::$name),*];
        }
    };
}

optimisations! {
    // Tiering.
    HandOver,
    SecondAttempt,
    SecondVersion,
    Refused,
    CapturedFunction,
    CapturedLetrec,
    CapturedPartialCall,

    // Passes.
    SharedFunction,
    DecidedTest,
    FusedTest,
    InvariantParameter,
    UnusedWord,
    ForkedChoice,
    DelayedCall,
    TailCall,
    TailCallModuloCons,
    Defunctionalised,
    RebuiltParameter,
    Frame,
    ThreadedJump,
    CopiedTail,

    // Kernels.
    KernelSkip,
    KernelMap,
    KernelWeightedMap,
    KernelSpread,
    KernelSkipPairs,
    KernelGather,
    KernelCompare,
    KernelCombine,
    KernelLatch,
    KernelByTable,
    UnrolledKernel,
    FusedKernels,
    JoinedOutput,

    // The loop accelerator.
    Transition,
    TransitionOutOfLoop,
    TransitionThroughInnerLoop,
    TransitionOverSeveralReaders,
    TransitionWithState,
    TransitionWithOuterTest,
    TransitionPastDown,
    TransitionWithMove,
    WiderWindows,

    // Loops that need no transitions, and calls.
    Scan,
    ScanAndCopy,
    ScanAndTally,
    ScanAndReset,
    Progression,
    RecalledCall,
}
