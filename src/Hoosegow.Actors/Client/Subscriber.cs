using System.Threading.Channels;
using Akka.Actor;
using Akka.Dispatch.SysMsg;
using Hoosegow.Actors.Calls;

namespace Hoosegow.Actors.Client;

/// <summary>
/// Subscribes to one call for an async stream, and writes its events to a channel that the window keeps short. Stopping
/// it cancels the call, and ends the channel with a result if none has come. As the sender of an Ask does, it has an
/// address and can be watched, but is no actor: starting and stopping one would add many hops to each call.
/// </summary>
internal sealed class Subscriber : MinimalActorRef
{
    private readonly Lock _gate = new();
    private readonly HashSet<IInternalActorRef> _watchers = [];
    private readonly Channel<(CallEvent, IActorRef)> _events = Channel.CreateUnbounded<(CallEvent, IActorRef)>(
        new UnboundedChannelOptions { SingleReader = true }
    );
    private readonly string _callId;
    private bool _mayHaveRun;
    private bool _hasStopped;

    public Subscriber(ActorSystem system, string callId)
    {
        _callId = callId;
        Provider = ((ExtendedActorSystem)system).Provider;
        Path = Provider.TempPath();
        Provider.RegisterTempActor(this, Path);
    }

    public override ActorPath Path { get; }

    public override IActorRefProvider Provider { get; }

    /// <summary>The last is the result.</summary>
    public ChannelReader<(CallEvent Event, IActorRef From)> Events => _events.Reader;

    public override void Stop()
    {
        lock (_gate)
        {
            if (_hasStopped)
            {
                return;
            }

            // After a real result the channel is complete, and this is dropped.
            TellInternal(new Reason.SandboxIsGone().ToResult(_callId, _mayHaveRun), this);
            _hasStopped = true;
            Provider.UnregisterTempActor(Path);
            foreach (var watcher in _watchers)
            {
                TellOfStop(watcher);
            }
        }
    }

    public override void SendSystemMessage(ISystemMessage message)
    {
        lock (_gate)
        {
            switch (message)
            {
                case Watch watch when _hasStopped:
                    TellOfStop(watch.Watcher);
                    break;
                case Watch watch:
                    _watchers.Add(watch.Watcher);
                    break;
                case Unwatch unwatch when !_hasStopped:
                    _watchers.Remove(unwatch.Watcher);
                    break;
            }
        }
    }

    protected override void TellInternal(object message, IActorRef sender)
    {
        if (message is not CallEvent happened)
        {
            return;
        }

        lock (_gate)
        {
            _mayHaveRun = true;
            _events.Writer.TryWrite((happened, sender));
            if (happened is CallResult)
            {
                _events.Writer.TryComplete();
            }
        }
    }

    private void TellOfStop(IInternalActorRef watcher) =>
        watcher.SendSystemMessage(new DeathWatchNotification(this, existenceConfirmed: true, addressTerminated: false));
}
