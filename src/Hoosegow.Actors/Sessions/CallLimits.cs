using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Calls;
using Hoosegow.Protocol;

namespace Hoosegow.Actors.Sessions;

/// <summary>The limits in force for one call: the sandbox's, tightened by the call's own.</summary>
internal sealed record CallLimits(TimeSpan? Timeout, ByteSize Memory, ByteSize? Output, LimitOptions Sandbox)
{
    /// <summary>Room for headers, so that a byte array of exactly a limit's size passes.</summary>
    public const int Framing = 1024;

    public static CallLimits For(SandboxCall call, LimitOptions limits) =>
        new(
            call.Timeout < (limits.Timeout ?? Durations.Longest) ? call.Timeout : limits.Timeout,
            call.MemoryLimit?.Bytes < limits.Memory.Bytes ? call.MemoryLimit.Value : limits.Memory,
            call.OutputLimit?.Bytes < (limits.Output?.Bytes ?? long.MaxValue) ? call.OutputLimit : limits.Output,
            limits
        );

    /// <summary>Why the call cannot be admitted, if it cannot.</summary>
    public static string? Objection(SandboxCall request, LimitOptions limits)
    {
        var size = request switch
        {
            Call method => method.Arguments.Sum(argument => (long)argument.Bytes.Length),
            CommandCall command => command.Input.Length + command.Command.Sum(word => (long)word.Length),
            _ => 0,
        };
        if (size > limits.Arguments.Bytes + Framing)
        {
            return $"The arguments have {size} bytes, and the limit for arguments is {limits.Arguments}.";
        }

        if (request is not Call call)
        {
            return null;
        }

        if (call.Arguments.Any(argument => !IsShallow(argument, limits.Nesting)))
        {
            return $"An argument is nested more deeply than the nesting limit of {limits.Nesting}.";
        }

        if (
            call.Files.Count > CallOptions.MaxFiles
            || call.Files.Sum(file => (long)file.Value.Length) > limits.Files.Bytes
        )
        {
            return $"The input files are over the limit for files: {CallOptions.MaxFiles} files and {limits.Files}.";
        }

        return call
            .Files.Keys.Select(name =>
                FileNames.ProblemWith(name) is { } problem
                    ? $"The input file '{SafeText.Line(name)}' is refused: {problem}."
                    : null
            )
            .FirstOrDefault(problem => problem is not null);
    }

    private static bool IsShallow(PackedValue value, int nesting)
    {
        try
        {
            return value.Bytes.Length <= nesting || new ValueScanner(long.MaxValue, nesting).Scan(value.Bytes.Span) > 0;
        }
        catch (WireFormatException)
        {
            return false;
        }
    }
}
