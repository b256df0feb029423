using System.Diagnostics;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Containers;
using Hoosegow.Actors.Engines;
using Hoosegow.Protocol.Wire;

namespace Hoosegow.Actors.Sessions;

/// <summary>Decides what a runner's result, a deadline or a container's exit means for a call.</summary>
internal static class Outcomes
{
    private const int KilledExitCode = 137;

    private static readonly PackedValue Zero = PackedValue.From(0);

    public static CallResult Answered(SandboxCall call, CallLimits limits, ResultMessage message, StderrTail stderr)
    {
        var result = message switch
        {
            RaiseMessage { OutOfMemory: true } when call is CommandCall => OutOfMemory(call, limits) with
            {
                ExitCode = KilledExitCode,
            },
            RaiseMessage { OutOfMemory: true } raised => Raised(call, limits, raised),
            ExitMessage { Problem: { } problem } => NeverRan(call, problem),
            LimitMessage { IsCpu: false } => TimedOut(call, limits.Timeout.GetValueOrDefault()),

            // A call can also finish between two of the warden's looks at it.
            _ when message is LimitMessage || message.Usage?.CpuTime > limits.CpuTime => OutOfCpuTime(call, limits),
            RaiseMessage raised => Raised(call, limits, raised),
            ExitMessage exit => CommandExited(call, exit.Code, stderr.Describe()),
            ReturnMessage returned => new(call.Id, CallStatus.Returned) { Value = new PackedValue(returned.Value) },
            _ => throw new UnreachableException(),
        };
        return message.Usage is { } usage
            ? result with
            {
                Usage = new(usage.CpuTime, PeakOf(usage.PeakBytes)),
            }
            : result;
    }

    /// <summary>A warden reads zero where the kernel does not tell, as gVisor's.</summary>
    private static ByteSize? PeakOf(long bytes) => bytes > 0 ? (ByteSize?)bytes : null;

    private static CallResult Raised(SandboxCall call, CallLimits limits, RaiseMessage raised)
    {
        var result = raised.OutOfMemory
            ? OutOfMemory(call, limits)
            : CallResult.Failed(call, CallStatus.Raised, SafeText.Line($"{raised.Class}: {raised.Message}"));
        var wasKilledWithoutException = raised is { OutOfMemory: true, Class: "" };
        if (wasKilledWithoutException)
        {
            return result;
        }

        return result with
        {
            Error = new InmateError(raised.Class, raised.Message, raised.Backtrace),
        };
    }

    public static CallResult TimedOut(SandboxCall call, TimeSpan limit) =>
        CallResult.Failed(
            call,
            CallStatus.TimedOut,
            $"The call was stopped at the time limit of {Durations.Format(limit)}."
        );

    /// <summary>A warden exits with 0 when its stdin ends. That says nothing of the command that it ran.</summary>
    public static bool HasWardenLeft(SandboxCall call, ContainerExit exit, CallDecoder decoder) =>
        call is CommandCall && !decoder.IsCommandsOwnContainer && exit.Code == 0;

    /// <summary>For a container that ended by itself, without a result.</summary>
    public static CallResult Exited(SandboxCall call, CallLimits limits, ContainerExit exit, CallDecoder decoder)
    {
        // The engine's flag also stays set after a child was killed and the inmate lived on.
        var mayBeKill = decoder.IsCommandsOwnContainer ? exit.Code != 0 : exit.Code == KilledExitCode;
        if (exit.OutOfMemory == true && mayBeKill)
        {
            return OutOfMemory(call, limits) with { ExitCode = exit.Code };
        }

        var details = DoubtAboutMemory(limits, exit) + decoder.StderrTail.Describe();
        if (decoder.IsCommandsOwnContainer)
        {
            return CommandExited(call, exit.Code, details);
        }

        var who = call is CommandCall ? "The command's container" : "The inmate";
        var when = decoder.EndedInsideMessage ? "half-way through a message" : "without a result";
        var crash = CallResult.Failed(call, CallStatus.Crashed, $"{who} exited with code {exit.Code} {when}.{details}");
        return crash with { ExitCode = exit.Code };
    }

    private static CallResult CommandExited(SandboxCall call, int code, string details)
    {
        var result =
            code == 0
                ? new CallResult(call.Id, CallStatus.Returned) { Value = Zero }
                : CallResult.Failed(call, CallStatus.Crashed, $"The command exited with code {code}.{details}");
        return result with { ExitCode = code };
    }

    /// <summary>The status is what an engine gives for a program that it cannot start.</summary>
    private static CallResult NeverRan(SandboxCall call, string problem)
    {
        var message = SafeText.Line($"The command '{call.Name}' could not start: {problem.TrimEnd('.')}.");
        return CallResult.Failed(call, CallStatus.Unavailable, message) with { NeverFits = true };
    }

    private static CallResult OutOfCpuTime(SandboxCall call, CallLimits limits) =>
        CallResult.Failed(
            call,
            CallStatus.TimedOut,
            $"The call was stopped at the CPU time limit of {Durations.Format(limits.CpuTime.GetValueOrDefault())}."
        );

    private static string DoubtAboutMemory(CallLimits limits, ContainerExit exit) =>
        exit is { Code: KilledExitCode, OutOfMemory: null }
            ? $" It may have been killed at the memory limit of {limits.Memory}: this engine does not say."
            : "";

    private static CallResult OutOfMemory(SandboxCall call, CallLimits limits) =>
        CallResult.Failed(
            call,
            CallStatus.OutOfMemory,
            $"The call ran out of memory at the memory limit of {limits.Memory}."
        );
}
