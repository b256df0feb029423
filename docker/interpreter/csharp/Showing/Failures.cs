using System.Globalization;
using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;

namespace Hoosegow.Kernel.Showing;

/// <summary>Compile errors and exceptions as the host shows them, without the kernel's frames.</summary>
internal static partial class Failures
{
    private const int MostErrors = 20;
    private const int MostFrames = 100;
    private const int MostCauses = 10;

    public static Failure Of(Diagnostic[] errors)
    {
        var lines = errors.Select(Describe).Distinct().Take(MostErrors).ToArray();
        var place = errors[0].Location.GetMappedLineSpan();
        return new Failure("CompilationError", lines[0], string.Join('\n', lines), lines)
        {
            Line = place.IsValid ? place.StartLinePosition.Line + 1 : null,
            Column = place.IsValid ? place.StartLinePosition.Character + 1 : null,
        };
    }

    public static Failure Of(Exception error, string cell)
    {
        var frames = FramesOf(error);
        var lines = frames.Select(frame => Place().Match(frame)).Where(place => place.Groups["cell"].Value == cell);
        var line = lines.FirstOrDefault()?.Groups["line"].Value;

        // The runtime throws the same exception when the pids limit refuses it a thread.
        var isThreadRefused = error.StackTrace?.Contains("Threading.Thread.Start", StringComparison.Ordinal) == true;
        return new Failure(ClassOf(error), ValueText.Bounded(error.Message), TracebackOf(error), frames)
        {
            Line = line is null ? null : int.Parse(line, CultureInfo.InvariantCulture),
            IsOutOfMemory = error is OutOfMemoryException && !isThreadRefused,
        };
    }

    /// <summary>For an exception on another thread, which would otherwise end the notebook's process.</summary>
    public static bool ReportAndGoOn(Exception error)
    {
        Console.Error.WriteLine($"Unhandled exception. {TracebackOf(error)}");
        return true;
    }

    private static string Describe(Diagnostic error) =>
        ValueText.WithoutCellClass(new DiagnosticFormatter().Format(error, CultureInfo.InvariantCulture));

    private static string ClassOf(Exception error) => ValueText.WithoutCellClass(error.GetType().ToString());

    private static string TracebackOf(Exception error)
    {
        var parts = new List<string>();
        for (var cause = error; cause is not null && parts.Count < MostCauses; cause = cause.InnerException)
        {
            parts.Add(string.Join("\n   ", [$"{ClassOf(cause)}: {cause.Message}", .. FramesOf(cause)]));
        }

        return ValueText.Bounded(string.Join("\ncaused by ", parts));
    }

    /// <summary>Innermost first, and no further out than the last that is in a cell.</summary>
    private static string[] FramesOf(Exception error)
    {
        var all = error.StackTrace?.Split('\n', StringSplitOptions.TrimEntries) ?? [];
        var outermost = Array.FindLastIndex(all, Place().IsMatch);
        return
        [
            .. all[..(outermost + 1)]
                .Where(frame => !Plumbing().IsMatch(frame))
                .Select(frame => ValueText.WithoutCellClass(TopOfCell().Replace(frame, "at ")))
                .Take(MostFrames),
        ];
    }

    [GeneratedRegex(@" (?<cell>cell \d+):line (?<line>\d+)$")]
    private static partial Regex Place();

    [GeneratedRegex(@"^(at Hoosegow\.|--- )")]
    private static partial Regex Plumbing();

    [GeneratedRegex(@"^at \S+(<<Initialize>>d__0\.MoveNext|<Initialize>|<Main>\$)\(.*\) in ")]
    private static partial Regex TopOfCell();
}
