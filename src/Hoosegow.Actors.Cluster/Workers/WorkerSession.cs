using Akka.Actor;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Cluster.Links;
using Hoosegow.Actors.Records;
using Hoosegow.Actors.Supervision;

namespace Hoosegow.Actors.Cluster.Workers;

/// <summary>
/// One remote call at a time on the worker's side. It assembles the call, subscribes to it at the local supervisor, and
/// sends the events straight to the caller's node. However it stops, the supervisor cancels the call, and the caller
/// learns of it at its next pulse.
/// </summary>
internal sealed class WorkerSession(IActorRef supervisor, BundleShelf bundles) : UntypedActor
{
    private const int EventWindow = 16;

    private State _state = new State.Idle();

    protected override void OnReceive(object message)
    {
        if (_state is State.Linked linked && !Feed(linked.Link, message))
        {
            linked.Link.GiveUp();
            Context.Stop(Self);
            return;
        }

        Dispatch(message);
    }

    /// <summary>
    /// Gives the link a message that is meant for it. What that brings to light goes to the state, as
    /// <see cref="RecordArrived"/> and <see cref="CallerCancelled"/>. False means that the link is broken.
    /// </summary>
    private bool Feed(Link link, object message) =>
        message switch
        {
            Frame frame => link.Receive(frame, (kind, body) => Dispatch(new RecordArrived(kind, body))),
            Pulse pulse => FeedPulse(link, pulse),
            Tick => link.Tick(),
            _ => true,
        };

    private bool FeedPulse(Link link, Pulse pulse)
    {
        var isNewCancel = pulse.IsEnding && !link.PeerIsEnding;
        var isIntact = link.Receive(pulse);
        if (isIntact && isNewCancel)
        {
            Dispatch(new CallerCancelled());
        }

        return isIntact;
    }

    private void Dispatch(object message)
    {
        switch (_state)
        {
            case State.Idle:
                Idle(message);
                break;
            case State.Receiving receiving:
                Receiving(receiving.Link, message);
                break;
            case State.Fetching fetching:
                Fetching(fetching, message);
                break;
            case State.Running running:
                Running(running.Call, message);
                break;
            case State.Finishing finishing:
                Finishing(finishing, message);
                break;
        }
    }

    private void Idle(object message)
    {
        if (message is Frame { Offset: 0 } first)
        {
            var gateway = Sender;
            var worker = Context.Parent;
            _state = new State.Receiving(new Link(first.Link, lease: null, outgoing => gateway.Tell(outgoing, worker)));
            OnReceive(first);
        }
    }

    private void Receiving(Link link, object message)
    {
        switch (message)
        {
            case RecordArrived { Kind: RecordKind.Call or RecordKind.StreamedCall } record:
                RunOrFetch(link, record.Kind, RecordCodec.Decode<CallRecord>(record.Body));
                break;
            case Frame:
                link.Grant();
                break;
            case CallerCancelled:
                // The id is not known yet, and does not travel with a result.
                Finish(link, new Reason.Cancelled().ToResult(callId: ""), isReusable: false);
                break;
        }
    }

    private void RunOrFetch(Link link, RecordKind kind, CallRecord record)
    {
        var id = record.WardenCommand?.BundleId;
        var bundle = id is null ? null : bundles.Find(id);
        if (id is null || bundle is not null)
        {
            Run(new ServedCall(link, kind, record, bundle, Self));
            return;
        }

        _state = new State.Fetching(link, kind, record, id);
        link.Write(RecordKind.BundleWanted);
        link.Flush();
    }

    private void Fetching(State.Fetching call, object message)
    {
        if (message is not RecordArrived { Kind: RecordKind.Bundle } arrived)
        {
            Receiving(call.Link, message);
            return;
        }

        var bundle = RecordCodec.Decode<BundleRecord>(arrived.Body).ToBundle(call.BundleId);
        bundles.Keep(bundle);
        Run(new ServedCall(call.Link, call.Kind, call.Record, bundle, Self));
    }

    private void Run(ServedCall call)
    {
        _state = new State.Running(call);
        supervisor.Tell(new StreamCall(call.Call) { Window = EventWindow });
    }

    private void Running(ServedCall call, object message)
    {
        switch (message)
        {
            case CallResult { Status: CallStatus.Rejected, NeverFits: false }:
                call.Link.Decline();
                Context.Stop(Self);
                break;
            case CallResult result:
                call.AbandonInput();
                Finish(call.Link, result, isReusable: call.LeavesNoLateMessages);
                break;
            case CallEvent happened:
                call.Relay(happened, source: Sender, session: Self);
                break;
            case FlushNow or Pulse or Tick:
                call.Flush();
                break;
            case RecordArrived { Kind: RecordKind.Input } input:
                call.Input?.Write(input.Body);
                break;
            case RecordArrived { Kind: RecordKind.InputEnd }:
                call.Input?.End();
                break;
            case HostAsked asked:
                call.Host?.Send(asked);
                call.Flush();
                break;
            case RecordArrived { Kind: RecordKind.HostAnswer } answer:
                call.Host?.Receive(answer.Body);
                break;
            case Frame or InputTaken:
                call.GrantInput(Self);
                break;
            case RecordArrived { Kind: RecordKind.Recall }:
                supervisor.Tell(new RejectIfQueued());
                break;
            case CallerCancelled:
                supervisor.Tell(new CancelCall(call.Call.Id) { Only = Self });
                break;
        }
    }

    private void Finish(Link link, CallResult result, bool isReusable)
    {
        var finishing = new State.Finishing(link, isReusable);
        _state = finishing;
        Context.Parent.Tell(new PlaceFreed());
        link.Write(RecordKind.Event, RecordCodec.Encode(EventRecord.From(result)));
        SendTail(finishing);
        if (link.Backlog > 0)
        {
            // As on one host, a subscriber that has stopped reading does not keep the call from ending.
            link.End();
        }
    }

    private void Finishing(State.Finishing finishing, object message)
    {
        if (message is Pulse or Tick)
        {
            SendTail(finishing);
        }
    }

    private void SendTail(State.Finishing finishing)
    {
        finishing.Link.Flush();
        if (finishing.Link.Backlog > 0)
        {
            return;
        }

        _state = new State.Idle();
        if (finishing.IsReusable)
        {
            Context.Parent.Tell(new SessionIdle());
        }
        else
        {
            Context.Stop(Self);
        }
    }

    protected override void PostStop()
    {
        if (_state is State.Running running)
        {
            running.Call.AbandonInput();
        }
    }

    private abstract record State
    {
        public sealed record Idle : State;

        public abstract record Linked(Link Link) : State;

        /// <summary>The call is still arriving.</summary>
        public sealed record Receiving(Link Link) : Linked(Link);

        /// <summary>The call has arrived, and its bundle is on its way.</summary>
        public sealed record Fetching(Link Link, RecordKind Kind, CallRecord Record, string BundleId) : Linked(Link);

        /// <summary>The supervisor has the call.</summary>
        public sealed record Running(ServedCall Call) : Linked(Call.Link);

        /// <summary>The result is written, and the link has yet to drain.</summary>
        public sealed record Finishing(Link Link, bool IsReusable) : Linked(Link);
    }

    private sealed record RecordArrived(RecordKind Kind, byte[] Body) : ILocalMessage;

    private sealed record CallerCancelled : ILocalMessage;
}

/// <summary>A session's call has ended, though the session may still be sending.</summary>
internal sealed record PlaceFreed : ILocalMessage;
