using Hoosegow.Actors.Calls;

namespace Hoosegow.Actors.Jobs.Tests.Rules;

/// <summary>
/// A call whose inmate counts from its checkpoint to <see cref="LastStep"/>. At each step it yields the number, writes
/// it to stdout in <see cref="PiecesPerStep"/> pieces of one byte, and saves it.
/// </summary>
internal sealed class ModelCall(Call call)
{
    public const int LastStep = 4;
    public const int PiecesPerStep = 2;

    private static readonly CallStatus[] Failures =
    [
        CallStatus.Unavailable,
        CallStatus.Crashed,
        CallStatus.Raised,
        CallStatus.TimedOut,
        CallStatus.OutOfMemory,
    ];

    private readonly Queue<CallEvent> _toSend = new(Script(call));

    public bool MayHaveRun { get; private set; }

    public bool IsToldToStop { get; set; }

    public bool HasEnded => _toSend.Count == 0;

    public CallEvent SendNext()
    {
        MayHaveRun = true;
        return _toSend.Dequeue();
    }

    public CallResult Stop() => End(CallStatus.Cancelled);

    public CallResult Fail(int choice)
    {
        if (MayHaveRun)
        {
            return End(Failures[choice % Failures.Length]);
        }

        switch (choice % 4)
        {
            case 0:
                return End(CallStatus.Rejected);
            case 1:
                return End(CallStatus.Unavailable);
            case 2:
                return End(CallStatus.Rejected) with { NeverFits = true };
            default:
                // The container got the call, and was lost before it said so.
                MayHaveRun = true;
                return End(CallStatus.Unavailable);
        }
    }

    private CallResult End(CallStatus status)
    {
        _toSend.Clear();
        return new CallResult(call.Id, status) { MayHaveRun = MayHaveRun };
    }

    private static IEnumerable<CallEvent> Script(Call call)
    {
        yield return new CallStarted(call.Id, "container", Attempt: 1);
        var done = call.Checkpoint?.As<int>() ?? 0;
        for (var step = done + 1; step <= LastStep; step++)
        {
            yield return new Yielded(call.Id, [PackedValue.From(step)]);
            for (var piece = 0; piece < PiecesPerStep; piece++)
            {
                yield return new Stdout(call.Id, new[] { (byte)step });
            }

            yield return new Checkpointed(call.Id, PackedValue.From(step));
        }

        yield return new CallResult(call.Id, CallStatus.Returned) { MayHaveRun = true };
    }
}
