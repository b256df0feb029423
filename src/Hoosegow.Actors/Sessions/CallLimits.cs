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

    public TimeSpan? CpuTime { get; init; }

    /// <summary>Those that a warden enforces.</summary>
    public CallTerms Terms => new(Timeout, CpuTime);

    public bool HasLessMemory => Memory != Sandbox.Memory;

    /// <summary>The most that an inmate may send in one message: a result or a file, with room for its name.</summary>
    public long LargestMessage => Math.Max(Sandbox.Result.Bytes, Sandbox.Files.Bytes) + (16 * Framing);

    public static CallLimits For(SandboxCall call, LimitOptions limits)
    {
        var wantsLessTime = call.Timeout < (limits.Timeout ?? Durations.Longest);
        var wantsLessCpuTime = call.CpuTimeLimit < (limits.CpuTime ?? TimeSpan.MaxValue);
        var wantsLessOutput = call.OutputLimit?.Bytes < (limits.Output?.Bytes ?? long.MaxValue);
        return new CallLimits(
            Timeout: wantsLessTime ? call.Timeout : limits.Timeout,
            Memory: Math.Min(call.MemoryLimit?.Bytes ?? long.MaxValue, limits.Memory.Bytes),
            Output: wantsLessOutput ? call.OutputLimit : limits.Output,
            Sandbox: limits
        )
        {
            CpuTime = wantsLessCpuTime ? call.CpuTimeLimit : limits.CpuTime,
        };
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

        if (request is CommandCall command)
        {
            return InputFiles.Objection(command.Files, command.ExecutableFiles, command.Bundle, limits.Files);
        }

        var call = (Call)request;
        if (call.Arguments.Concat(call.NamedArguments.Values).Any(argument => !IsShallow(argument, limits.Nesting)))
        {
            return $"An argument is nested more deeply than the nesting limit of {limits.Nesting}.";
        }

        return InputFiles.Objection(call.Files, call.ExecutableFiles, bundle: null, limits.Files);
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
            CommandCall command => command.Input.Length
                + command.Command.Sum(word => (long)word.Length)
                + command.Environment.Sum(variable => (long)variable.Key.Length + variable.Value.Length)
                + (command.WorkingDirectory?.Length ?? 0),
            _ => 0,
        };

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
