using System.Threading.Channels;
using Akka.Actor;
using Hoosegow.Actors.Calls;

namespace Hoosegow.Actors.Client;

/// <summary>
/// Subscribes to one call for an async stream, and writes its events to a channel that the window keeps short. It
/// ends the channel with a result whatever happens. Stopping it cancels the call.
/// </summary>
internal sealed class Subscriber(IActorRef supervisor, StreamCall request, ChannelWriter<(CallEvent, IActorRef)> events)
    : UntypedActor
{
    private bool _mayHaveRun;

    protected override void PreStart() => Context.Watch(supervisor).Tell(request);

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case CallResult result:
                events.TryWrite((result, Sender));
                events.Complete();
                Context.Stop(Self);
                break;
            case CallEvent happened:
                _mayHaveRun = true;
                events.TryWrite((happened, Sender));
                break;
            case Terminated:
                Context.Stop(Self);
                break;
        }
    }

    protected override void PostStop()
    {
        // After a real result the channel is complete, and this is dropped.
        var result = new Reason.SandboxIsGone().ToResult(request.Call.Id, _mayHaveRun);
        events.TryWrite((result, Self));
        events.TryComplete();
    }
}
