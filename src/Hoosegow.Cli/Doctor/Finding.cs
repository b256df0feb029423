using Hoosegow.Actors;
using Hoosegow.Actors.Basics;

namespace Hoosegow.Cli.Doctor;

internal enum Verdict
{
    Ok,
    Fail,

    /// <summary>The options rule it out, and do not ask for it.</summary>
    NotApplicable,
}

/// <summary>What one check showed.</summary>
/// <param name="Name">One word.</param>
/// <param name="Verdict">How it went.</param>
/// <param name="Detail">What was seen.</param>
/// <param name="Advice">What to do about a failure.</param>
internal sealed record Finding(string Name, Verdict Verdict, string Detail, string? Advice = null)
{
    public static Finding Ok(string name, string detail) => new(name, Verdict.Ok, detail);

    public static Finding Fail(string name, string detail, string advice) => new(name, Verdict.Fail, detail, advice);

    /// <summary>For a call or a probe that ran, and did not show what it should.</summary>
    public static Finding NotShown(string name, string claim, CallResult result, string advice) =>
        Fail(
            name,
            $"not shown that {claim}. It ended as {Spelling<CallStatus>.Of(result.Status)}. {result.Message}",
            advice
        );

    public override string ToString()
    {
        var mark = Verdict switch
        {
            Verdict.Ok => "ok",
            Verdict.Fail => "FAIL",
            _ => "n/a",
        };
        var line = Line(mark, Name, Detail);
        return Advice is null ? line : line + Environment.NewLine + Line("", "to do:", Advice);

        static string Line(string mark, string name, string text) =>
            $"{mark, -5}{name, -12}{SafeText.Line(text.TrimEnd())}";
    }
}
