using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Calls;
using Hoosegow.Protocol.Wire;

namespace Hoosegow.Actors.Sessions;

/// <summary>The limits in force for one call: the sandbox's, tightened by the call's own.</summary>
internal sealed record CallLimits(TimeSpan? Timeout, ByteSize Memory, ByteSize? Output, LimitOptions Sandbox)
{
    /// <summary>Room for headers, so that a byte array of exactly a limit's size passes.</summary>
    public const int Framing = 1024;

    /// <summary>The most files in each direction.</summary>
    public const int MaxFiles = CallOptions.MaxFiles;

    /// <summary>The most that <see cref="LimitOptions.Files"/> can be set to.</summary>
    public const long MostFileBytes = LimitOptions.LargestValue;

    /// <summary>The most that an inmate may send in one message: a result or a file, with room for its name.</summary>
    public long LargestMessage => Math.Max(Sandbox.Result.Bytes, Sandbox.Files.Bytes) + (16 * Framing);

    public static CallLimits For(SandboxCall call, LimitOptions limits)
    {
        var wantsLessTime = call.Timeout < (limits.Timeout ?? Durations.Longest);
        var wantsLessOutput = call.OutputLimit?.Bytes < (limits.Output?.Bytes ?? long.MaxValue);
        return new CallLimits(
            Timeout: wantsLessTime ? call.Timeout : limits.Timeout,
            Memory: Math.Min(call.MemoryLimit?.Bytes ?? long.MaxValue, limits.Memory.Bytes),
            Output: wantsLessOutput ? call.OutputLimit : limits.Output,
            Sandbox: limits
        );
    }

    /// <summary>Why the call cannot be admitted, if it cannot.</summary>
    public static string? Objection(SandboxCall request, LimitOptions limits)
    {
        if (request.Defect is { } defect)
        {
            return defect;
        }

        var size = SizeOfArguments(request);
        if (size > limits.Arguments.Bytes + Framing)
        {
            return $"The arguments have {size} bytes, and the limit for arguments is {limits.Arguments}.";
        }

        if (request is not Call call)
        {
            return null;
        }

        if (call.Arguments.Concat(call.NamedArguments.Values).Any(argument => !IsShallow(argument, limits.Nesting)))
        {
            return $"An argument is nested more deeply than the nesting limit of {limits.Nesting}.";
        }

        return ObjectionToFiles(call, limits.Files);
    }

    /// <summary>Why the call cannot be a job, if it cannot.</summary>
    public static string? ObjectionToStoring(Call call, LimitOptions limits) =>
        call.HostFunctions.Count > 0
            ? "A job cannot have host functions: it may run after this process has ended, or on another node."
            : Objection(call, limits);

    /// <summary>An answer goes in as an argument does, and has the same limits. The text ends a sentence.</summary>
    public static string? ObjectionToAnswer(PackedValue answer, LimitOptions limits)
    {
        if (answer.Bytes.Length > limits.Arguments.Bytes + Framing)
        {
            return $"is over the limit for arguments, {limits.Arguments}";
        }

        return IsShallow(answer, limits.Nesting) ? null : $"is nested more deeply than the limit of {limits.Nesting}";
    }

    private static long SizeOfArguments(SandboxCall request) =>
        request switch
        {
            Call method => method.Arguments.Sum(argument => (long)argument.Bytes.Length)
                + method.NamedArguments.Sum(named => (long)named.Key.Length + named.Value.Bytes.Length),
            CommandCall command => command.Input.Length + command.Command.Sum(word => (long)word.Length),
            _ => 0,
        };

    private static string? ObjectionToFiles(Call call, ByteSize limit)
    {
        var size = call.Files.Sum(file => (long)file.Value.Length);
        if (call.Files.Count > CallOptions.MaxFiles || size > limit.Bytes)
        {
            return $"The input files are over the limit for files: {CallOptions.MaxFiles} files and {limit}.";
        }

        foreach (var name in call.Files.Keys)
        {
            if (ProblemWithInput(name, call) is { } problem)
            {
                return $"The input file '{SafeText.Line(name)}' is refused: {problem}.";
            }
        }

        return call.ExecutableFiles.FirstOrDefault(name => !call.Files.ContainsKey(name)) is { } stray
            ? $"'{SafeText.Line(stray)}' is listed as executable, and is not among the input files."
            : null;
    }

    private static string? ProblemWithInput(string name, Call call)
    {
        if (FileNames.ProblemWithInput(name) is { } problem)
        {
            return problem;
        }

        return FileNames.FoldersOf(name).FirstOrDefault(call.Files.ContainsKey) is { } clash
            ? $"it needs a folder '{SafeText.Line(clash)}', and that is the name of another input file"
            : null;
    }

    private static bool IsShallow(PackedValue value, int nesting)
    {
        // Each level takes at least a byte.
        if (value.Bytes.Length <= nesting)
        {
            return true;
        }

        try
        {
            return new ValueScanner(long.MaxValue, nesting).Scan(value.Bytes.Span) > 0;
        }
        catch (WireFormatException)
        {
            return false;
        }
    }
}
