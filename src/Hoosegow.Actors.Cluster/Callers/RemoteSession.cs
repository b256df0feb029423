using Akka.Actor;
using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Cluster.Links;
using Hoosegow.Actors.Records;
using Hoosegow.Actors.Sessions;

namespace Hoosegow.Actors.Cluster.Callers;

/// <summary>
/// One remote call at a time on the caller's side, each begun by its requester. It sends the call to the worker that
/// the gateway picks, delivers the events, and gives credit only as fast as the subscriber takes them. A call that a
/// worker did not run goes back to the gateway; one that it may have run does so only if it is safe to repeat. The
/// requester always gets one result.
/// </summary>
internal sealed class RemoteSession : UntypedActor
{
    private readonly CancellationTokenSource _stopped = new();
    private State _state = new State.Idle();

    private static TimeSpan Now => Context.System.Scheduler.HighResMonotonicClock;

    protected override void OnReceive(object message)
    {
        switch (_state)
        {
            case State.Idle:
                Idle(message);
                break;
            case State.Waiting waiting:
                Waiting(waiting.Call, message);
                break;
            case State.Running attempt:
                Running(attempt, message);
                break;
        }
    }

    private void Idle(object message)
    {
        if (message is Requester requester)
        {
            _state = new State.Waiting(new RemoteCall(requester, Now));
            requester.Watch(Context);
        }
    }

    private void Waiting(RemoteCall call, object message)
    {
        switch (message)
        {
            case Placed placed:
                Send(call, placed);
                break;
            case Acknowledge:
                call.Requester.Acknowledged();
                break;
            case EndCall end:
                Fail(call, end.Reason);
                break;
            case Terminated:
                Fail(call, new Reason.RequesterStopped());
                break;
        }
    }

    private void Send(RemoteCall call, Placed placed)
    {
        var gateway = Context.Parent;
        var link = new Link(placed.Link, call.Requester.Lease, outgoing => placed.Worker.Tell(outgoing, gateway));
        _state = new State.Running(
            call,
            link,
            new InputFeed(link, _stopped.Token),
            new HostService(link, call.Requester)
        );
        call.BeginAttempt(link, Now);
        link.Flush();
    }

    private void Running(State.Running attempt, object message)
    {
        var link = attempt.Link;
        switch (message)
        {
            case ILinkMessage fromWorker when fromWorker.Link == link.Id:
                OnLinkMessage(attempt, fromWorker);
                break;
            case Acknowledge:
                attempt.Call.Requester.Acknowledged();
                break;
            case InputRead read:
                attempt.Input.Write(read);
                break;
            case HostAnswered answered:
                attempt.Host.Send(answered);
                break;
            case Recall:
                link.Write(RecordKind.Recall);
                break;
            case Tick:
                OnTick(attempt);
                break;
            case WorkerLost lost when lost.Link == link.Id:
                Lose(attempt, lost.Reason);
                break;
            case EndCall { Reason: Reason.Cancelled }:
                // The worker stops the call, and sends its last output and its result.
                attempt.Host.End();
                link.End();
                break;
            case EndCall end:
                Abandon(attempt, end.Reason);
                break;
            case Terminated:
                Abandon(attempt, new Reason.RequesterStopped());
                break;
        }

        if (_state is State.Running)
        {
            KeepFlowing(attempt);
        }
    }

    private void KeepFlowing(State.Running attempt)
    {
        attempt.Link.Flush();
        attempt.Input.ReadIfThereIsRoom(Self);
        if (attempt.Call.Requester.WantsMore || attempt.Link.PeerIsEnding)
        {
            attempt.Link.Grant();
        }
    }

    private void OnLinkMessage(State.Running attempt, ILinkMessage message)
    {
        if (message is Declined)
        {
            Retry(attempt, hasRun: false);
            return;
        }

        var isIntact = message switch
        {
            Frame frame => attempt.Link.Receive(frame, OnRecord),
            Pulse pulse => attempt.Link.Receive(pulse),
            _ => message is not Gone,
        };
        if (!isIntact)
        {
            Lose(attempt, new ClusterReason.LinkBroken());
        }
    }

    private void OnRecord(RecordKind kind, byte[] body)
    {
        switch (kind, _state)
        {
            case (RecordKind.Event, State.Running attempt):
                OnEvent(attempt, body);
                break;
            case (RecordKind.HostRequest, State.Running attempt):
                attempt.Host.Receive(body, Self);
                break;
            case (RecordKind.BundleWanted, State.Running attempt):
                attempt.Call.SendBundle(attempt.Link);
                break;
        }
    }

    private void OnEvent(State.Running attempt, byte[] body)
    {
        var requester = attempt.Call.Requester;
        switch (RecordCodec.Decode<EventRecord>(body).ToEvent(requester.Call.Id))
        {
            case CallStarted started:
                attempt.Input.Start(requester.Call);
                requester.Deliver(attempt.Call.Renumber(started), Self);
                break;
            case CallResult result:
                OnResult(attempt, result);
                break;
            case CallEvent happened:
                requester.Deliver(happened, Self);
                break;
        }
    }

    private void OnResult(State.Running attempt, CallResult result)
    {
        var call = attempt.Call;
        attempt.Host.End();
        if (call.RepeatsAfter(result))
        {
            Retry(attempt, hasRun: true);
        }
        else
        {
            Finish(call, call.ResultFrom(result));
        }
    }

    private void OnTick(State.Running attempt)
    {
        if (!attempt.Link.Tick())
        {
            Lose(attempt, new ClusterReason.WorkerSilent());
        }
    }

    /// <summary>The worker has answered that it no longer has the call.</summary>
    private void Retry(State.Running attempt, bool hasRun)
    {
        if (attempt.WasCancelled)
        {
            Fail(attempt.Call, new Reason.Cancelled());
        }
        else
        {
            WaitAgain(attempt.Call, hasRun);
        }
    }

    /// <summary>The worker will not answer.</summary>
    private void Lose(State.Running attempt, Reason reason)
    {
        var repeats = !attempt.WasCancelled && attempt.Call.RepeatsAfterLoss();
        WriteOff(attempt);
        if (repeats)
        {
            WaitAgain(attempt.Call, hasRun: true);
        }
        else
        {
            Fail(attempt.Call, reason);
        }
    }

    /// <summary>This node will not wait for the worker's answer.</summary>
    private void Abandon(State.Running attempt, Reason reason)
    {
        WriteOff(attempt);
        FinishAndStop(attempt.Call, attempt.Call.ResultFor(reason, Now));
    }

    private static void WriteOff(State.Running attempt)
    {
        attempt.Call.LoseAttempt();
        attempt.Host.End();

        // In case the worker can still hear.
        attempt.Link.End();
    }

    private void WaitAgain(RemoteCall call, bool hasRun)
    {
        _state = new State.Waiting(call);
        Context.Parent.Tell(new PlaceAgain(hasRun));
    }

    private void Fail(RemoteCall call, Reason reason) => Finish(call, call.ResultFor(reason, Now));

    private void Finish(RemoteCall call, CallResult result)
    {
        if (!call.LeavesNoLateMessages)
        {
            FinishAndStop(call, result);
            return;
        }

        Context.Unwatch(call.Requester.Target);
        Context.Parent.Tell(new SessionIdle());
        call.Requester.Finish(result);
        _state = new State.Idle();
    }

    private void FinishAndStop(RemoteCall call, CallResult result)
    {
        Context.Parent.Tell(new SessionSpent());
        call.Requester.Finish(result);
        _state = new State.Idle();
        Context.Stop(Self);
    }

    protected override void PostStop()
    {
        _stopped.Cancel();
        switch (_state)
        {
            case State.Waiting waiting:
                waiting.Call.Requester.Finish(waiting.Call.ResultFor(new Reason.SessionFailed(), Now));
                break;
            case State.Running attempt:
                WriteOff(attempt);
                attempt.Call.Requester.Finish(attempt.Call.ResultFor(new Reason.SessionFailed(), Now));
                break;
        }
    }

    private abstract record State
    {
        public sealed record Idle : State;

        /// <summary>The call is in the gateway's queue.</summary>
        public sealed record Waiting(RemoteCall Call) : State;

        /// <summary>One attempt, at one worker.</summary>
        public sealed record Running(RemoteCall Call, Link Link, InputFeed Input, HostService Host) : State
        {
            public bool WasCancelled => Link.IsEnding;
        }
    }
}
