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
    private bool _hasStarted;

    protected override void PreStart() => Context.Watch(supervisor).Tell(request);

    protected override void PostStop()
    {
        // After a real result the channel is complete, and this is dropped.
        events.TryWrite((new Reason.SandboxIsGone().ToResult(request.Call.Id, mayHaveRun: _hasStarted), Self));
        events.TryComplete();
    }

    protected override void OnReceive(object message)
    {
        if (message is CallEvent happened)
        {
            _hasStarted = true;
            events.TryWrite((happened, Sender));
        }

        if (message is CallResult)
        {
            events.Complete();
        }

        if (message is CallResult or Terminated)
        {
            Context.Stop(Self);
        }
    }
}
