using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Engines;
using Hoosegow.Protocol;

namespace Hoosegow.Actors.Sessions;

/// <summary>Decides what an inmate's error or a container's exit means for a call.</summary>
internal static class Outcomes
{
    private const int KilledExitCode = 137;

    public static CallResult Raised(SandboxCall call, CallLimits limits, RaiseMessage raised)
    {
        var result = raised.OutOfMemory
            ? OutOfMemory(call, limits)
            : CallResult.Failed(call, CallStatus.Raised, SafeText.Line($"{raised.Class}: {raised.Message}"));
        return raised is { OutOfMemory: true, Class: "" }
            ? result
            : result with
            {
                Error = new InmateError(raised.Class, raised.Message, raised.Backtrace),
            };
    }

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

        var what =
            call is CommandCall
                ? $"The command exited with code {exit.Code}."
                : $"The inmate exited with code {exit.Code} {(decoder.EndedInsideMessage ? "half-way through a message" : "without a result")}.";
        var doubt = exit is { Code: KilledExitCode, OutOfMemory: null }
            ? $" It may have been killed at the memory limit of {limits.Memory}: this engine does not say."
            : "";
        return CallResult.Failed(call, CallStatus.Crashed, what + doubt + decoder.StderrTail.Describe()) with
        {
            ExitCode = exit.Code,
        };
    }

    private static CallResult OutOfMemory(SandboxCall call, CallLimits limits) =>
        CallResult.Failed(
            call,
            CallStatus.OutOfMemory,
            $"The call ran out of memory at the memory limit of {limits.Memory}."
        );
}
