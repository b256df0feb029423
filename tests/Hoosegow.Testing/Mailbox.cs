using System.Threading.Channels;
using Akka.Actor;
using Hoosegow.Actors.Basics;

namespace Hoosegow.Testing;

/// <summary>An actor that only keeps what it is sent, and never answers.</summary>
internal sealed class Mailbox
{
    private readonly Channel<Envelope> _messages = Channel.CreateUnbounded<Envelope>();

    public Mailbox(ActorSystem system) =>
        Actor = system.ActorOf(ActorFactory.Props(() => new Keeper(_messages.Writer)));

    public IActorRef Actor { get; }

    /// <summary>Who sent the message that <see cref="NextAsync()"/> gave last.</summary>
    public IActorRef LastSender { get; private set; } = ActorRefs.Nobody;

    public async Task<object> NextAsync()
    {
        var next = await _messages.Reader.ReadAsync().AsTask().WaitAsync(Eventually.Patience);
        LastSender = next.Sender;
        return next.Message;
    }

    /// <summary>Drops every message before the next one of this type.</summary>
    public async Task<T> NextAsync<T>()
    {
        while (true)
        {
            if (await NextAsync() is T wanted)
            {
                return wanted;
            }
        }
    }

    /// <summary>What has arrived so far. It ends even while more keeps coming.</summary>
    public List<object> TakeAll()
    {
        var waiting = _messages.Reader.Count;
        var taken = new List<object>();
        while (taken.Count < waiting && _messages.Reader.TryRead(out var next))
        {
            taken.Add(next.Message);
        }

        return taken;
    }

    private sealed class Keeper(ChannelWriter<Envelope> messages) : UntypedActor
    {
        protected override void OnReceive(object message) => messages.TryWrite(new Envelope(message, Sender));
    }
}
