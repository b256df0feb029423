using Akka.Actor;
using Akka.Event;
using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Cluster.Links;
using Hoosegow.Actors.Records;
using Hoosegow.Actors.Sessions;

namespace Hoosegow.Actors.Cluster.Callers;

/// <summary>
/// One remote call at a time on the caller's side, each begun by its requester. It sends the call to the worker that the
/// gateway picks, delivers the events, and gives credit only as fast as the subscriber takes them. A call that a worker
/// did not run goes back to the gateway; one that it may have run does so only if it is safe to repeat. The requester
/// always gets one result.
/// </summary>
internal sealed class RemoteSession : UntypedActor
{
    private readonly CancellationTokenSource _stopped = new();
    private Requester _requester = null!;
    private TimeSpan _admittedAt;
    private byte[]? _encoded;
    private TimeSpan _placedAt;
    private Link? _link;
    private InputState _input;
    private int _starts;
    private int _failures;
    private bool _mayHaveRun;

    private enum InputState
    {
        None,
        Paused,
        Reading,
    }

    private static TimeSpan Now => Context.System.Scheduler.HighResMonotonicClock;

    protected override void PostStop()
    {
        _stopped.Cancel();
        _link?.End();
        if (_requester is { IsFinished: false })
        {
            _requester.Fail(
                CallStatus.Unavailable,
                "The call's session failed or was stopped.",
                _mayHaveRun || _link is not null
            );
        }
    }

    protected override void OnReceive(object message)
    {
        if (message is Requester admitted)
        {
            (_requester, _admittedAt, _starts, _failures, _mayHaveRun) = (admitted, Now, 0, 0, false);
            admitted.Watch(Context);
        }
        else if (_link is { } link)
        {
            Running(link, message);
        }
        else if (_requester is not null)
        {
            Waiting(message);
        }
    }

    private void Waiting(object message)
    {
        switch (message)
        {
            case Placed placed:
                var gateway = Context.Parent;
                (_placedAt, _link) = (
                    Now,
                    new Link(placed.Link, (_requester.Call as Call)?.Lease, outgoing =>
                        placed.Worker.Tell(outgoing, gateway)
                    )
                );
                _link.Write(
                    _requester.IsStreaming ? RecordKind.StreamedCall : RecordKind.Call,
                    _encoded ??= RecordCodec.Encode(CallRecord.From(_requester.Call))
                );
                _link.Flush();
                break;
            case CancelSession cancel:
                Fail(cancel.Reason.Status, cancel.Reason.Text);
                break;
            case Terminated:
                Fail(CallStatus.Cancelled, new Reason.RequesterStopped().Text);
                break;
            case Acknowledge:
                _requester.Acknowledged();
                break;
        }
    }

    private void Running(Link link, object message)
    {
        switch (message)
        {
            case ILinkMessage stale when stale.Link != link.Id:
                break;
            case Frame frame when !link.Receive(frame, OnRecord):
            case Pulse pulse when !link.Receive(pulse):
            case Gone:
                Lose("A message between this node and the worker was lost, or the worker gave up the call.");
                break;
            case Tick when !link.Tick():
                Lose("The worker stopped answering during the call.");
                break;
            case WorkerLost lost when lost.Link == link.Id:
                Lose(lost.Problem);
                break;
            case Recall:
                link.Write(RecordKind.Recall, default);
                break;
            case Declined:
                _link = null;
                Retry(link, hasRun: false);
                break;
            case Acknowledge:
                _requester.Acknowledged();
                break;
            case InputRead { Data: var data }:
                link.Write(data.IsEmpty ? RecordKind.InputEnd : RecordKind.Input, data);
                _input = data.IsEmpty ? InputState.None : InputState.Paused;
                break;
            case CancelSession { Reason: Reason.Cancelled }:
                link.End();
                break;
            case CancelSession cancel:
                Fail(cancel.Reason.Status, cancel.Reason.Text);
                break;
            case Terminated:
                Fail(CallStatus.Cancelled, new Reason.RequesterStopped().Text);
                break;
        }

        if (_link == link && !_requester.IsFinished)
        {
            link.Flush();
            ReadInput(link);
            if (_requester.WantsMore || link.PeerIsEnding)
            {
                link.Grant();
            }
        }
    }

    private void OnRecord(RecordKind kind, byte[] body)
    {
        switch (kind == RecordKind.Event ? RecordCodec.Decode<EventRecord>(body).ToEvent(_requester.Call.Id) : null)
        {
            case CallStarted started:
                // Input is read only from here on, so that a call that moves has lost none of it.
                _input = _requester.Call is CommandCall { InputStream: not null } ? InputState.Paused : InputState.None;
                _requester.Deliver(started with { Attempt = ++_starts }, Self);
                break;
            case CallResult result:
                var link = _link!;
                (_link, _mayHaveRun) = (null, _mayHaveRun || result.MayHaveRun);
                if (
                    result.Status == CallStatus.Unavailable
                    && (!result.MayHaveRun || _requester.Call.CanRepeat)
                    && ++_failures < Requester.MaxAttempts
                )
                {
                    Retry(link, hasRun: true);
                }
                else
                {
                    Finish(
                        result with
                        {
                            QueueTime = result.QueueTime + (_placedAt - _admittedAt),
                            MayHaveRun = _mayHaveRun,
                        }
                    );
                }

                break;
            case { } happened:
                _requester.Deliver(happened, Self);
                break;
        }
    }

    private void ReadInput(Link link)
    {
        if (_input == InputState.Paused && link.Backlog == 0)
        {
            _input = InputState.Reading;
            CallInput
                .ReadAsync(((CommandCall)_requester.Call).InputStream!, new byte[64 * 1024], _stopped.Token)
                .PipeTo(Self, success: data => new InputRead(data), failure: CallInput.Failed);
        }
    }

    private void Lose(string problem)
    {
        var link = _link!;
        var wasCancelled = link.IsEnding;

        // In case the worker can still hear.
        link.End();
        (_link, _mayHaveRun) = (null, true);
        if (_requester.Call.CanRepeat && !wasCancelled && ++_failures < Requester.MaxAttempts)
        {
            Context.Parent.Tell(new PlaceAgain(HasRun: true));
        }
        else
        {
            Fail(CallStatus.Unavailable, problem);
        }
    }

    private void Retry(Link ended, bool hasRun)
    {
        if (ended.IsEnding)
        {
            Fail(CallStatus.Cancelled, new Reason.Cancelled().Text);
        }
        else
        {
            Context.Parent.Tell(new PlaceAgain(hasRun));
        }
    }

    private void Fail(CallStatus status, string message)
    {
        var mayHaveRun = _mayHaveRun || _link is not null;
        Finish(
            CallResult.Failed(
                _requester.Call,
                status == CallStatus.Rejected && mayHaveRun ? CallStatus.Unavailable : status,
                message
            ) with
            {
                MayHaveRun = mayHaveRun,
                QueueTime = (mayHaveRun ? _placedAt : Now) - _admittedAt,
                RunTime = mayHaveRun ? Now - _placedAt : TimeSpan.Zero,
            }
        );
    }

    private void Finish(CallResult result)
    {
        // A subscriber's acknowledgements and a command's input can come late, and would pass for the next call's.
        if (_link is null && _requester.Call is Call && !_requester.IsStreaming)
        {
            Context.Unwatch(_requester.Target);
            Context.Parent.Tell(new SessionIdle());
            _requester.Finish(result);
            (_requester, _encoded) = (null!, null);
        }
        else
        {
            Context.Parent.Tell(new SessionEnded(null, result.MayHaveRun));
            _requester.Finish(result);
            Context.Stop(Self);
        }
    }

    private sealed record InputRead(ReadOnlyMemory<byte> Data) : IDeadLetterSuppression;
}
