using System.Threading.Channels;
using Akka.Actor;
using Hoosegow.Actors.Basics;

namespace Hoosegow.Testing;

/// <summary>An actor that only keeps what it is sent, and never answers.</summary>
internal sealed class Mailbox
{
    private readonly Channel<object> _messages = Channel.CreateUnbounded<object>();

    public Mailbox(ActorSystem system) =>
        Actor = system.ActorOf(ActorFactory.Props(() => new Keeper(_messages.Writer)));

    public IActorRef Actor { get; }

    public Task<object> NextAsync() => _messages.Reader.ReadAsync().AsTask().WaitAsync(Eventually.Patience);

    public async Task<T> NextAsync<T>() => await NextAsync() is T wanted ? wanted : await NextAsync<T>();

    public List<object> TakeAll() =>
        [
            .. Enumerable
                .Range(0, _messages.Reader.Count)
                .Select(_ => _messages.Reader.TryRead(out var message) ? message : null!),
        ];

    private sealed class Keeper(ChannelWriter<object> messages) : UntypedActor
    {
        protected override void OnReceive(object message) => messages.TryWrite(message);
    }
}
