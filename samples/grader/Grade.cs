using Hoosegow.Actors;

namespace SampleGrader;

/// <summary>The answer stays on the host. The program sees only the input.</summary>
public sealed record TestCase(string Input, string Answer);

public enum Verdict
{
    Accepted,
    WrongAnswer,
    TimeLimit,
    MemoryLimit,
    OutputLimit,
    RuntimeError,
}

public sealed record Grade(TestCase Case, Verdict Verdict, CallResult Result);
