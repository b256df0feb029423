using Akka.Actor;
using Hoosegow.Actors.Basics;

namespace Hoosegow.Actors.Jobs.Client;

/// <summary>Runs one wait or watch until it ends or its subscriber stops. A failure goes to the subscriber.</summary>
internal sealed class Follower(IActorRef subscriber, Func<CancellationToken, Task> work) : UntypedActor
{
    private readonly CancellationTokenSource _stopped = new();

    public static Status.Failure FailureOf(Exception error) =>
        new(error is AggregateException { InnerException: { } inner } ? inner : error);

    protected override void PreStart()
    {
        Context.Watch(subscriber);
        Task.Run(() => work(_stopped.Token))
            .PipeTo(Self, success: () => new Completed(), failure: error => new Failed(error));
    }

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case Failed failed:
                subscriber.Tell(FailureOf(failed.Error));
                Context.Stop(Self);
                break;
            case Completed or Terminated:
                Context.Stop(Self);
                break;
        }
    }

    protected override void PostStop() => _stopped.Cancel();

    private sealed record Completed : ILocalMessage;

    private sealed record Failed(Exception Error) : ILocalMessage;
}
