using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Engines;
using Hoosegow.Protocol.Wire;

namespace Hoosegow.Actors.Sessions;

/// <summary>Decides what an inmate's error, a deadline or a container's exit means for a call.</summary>
internal static class Outcomes
{
    private const int KilledExitCode = 137;

    public static CallResult Raised(SandboxCall call, CallLimits limits, RaiseMessage raised)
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

    /// <summary>For a container that ended by itself, without a result.</summary>
    public static CallResult Exited(SandboxCall call, CallLimits limits, ContainerExit exit, CallDecoder decoder)
    {
        if (call is CommandCall && exit.Code == 0)
        {
            return new CallResult(call.Id, CallStatus.Returned) { Value = PackedValue.From(0), ExitCode = 0 };
        }

        // The engine's flag also stays set after a child was killed and the inmate lived on.
        if (exit.OutOfMemory == true && (call is CommandCall || exit.Code == KilledExitCode))
        {
            return OutOfMemory(call, limits) with { ExitCode = exit.Code };
        }

        var message = HowItExited(call, exit, decoder) + DoubtAboutMemory(limits, exit) + decoder.StderrTail.Describe();
        return CallResult.Failed(call, CallStatus.Crashed, message) with { ExitCode = exit.Code };
    }

    private static string HowItExited(SandboxCall call, ContainerExit exit, CallDecoder decoder)
    {
        if (call is CommandCall)
        {
            return $"The command exited with code {exit.Code}.";
        }

        var when = decoder.EndedInsideMessage ? "half-way through a message" : "without a result";
        return $"The inmate exited with code {exit.Code} {when}.";
    }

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
