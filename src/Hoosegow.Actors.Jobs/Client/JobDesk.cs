using Akka.Actor;
using Hoosegow.Actors.Basics;

namespace Hoosegow.Actors.Jobs;

/// <summary>
/// Takes job requests as messages and hands them to the <see cref="JobClient"/>; a wait or a watch ends when its sender
/// does. It also wakes the dispatcher every second, so that jobs go on as long as any node is up.
/// </summary>
internal sealed class JobDesk(JobClient client, Action dispatch) : UntypedActor, IWithTimers
{
    public ITimerScheduler Timers { get; set; } = null!;

    protected override void PreStart() =>
        Timers.StartPeriodicTimer(nameof(Tick), new Tick(), TimeSpan.Zero, TimeSpan.FromSeconds(1));

    protected override void OnReceive(object message)
    {
        var sender = Sender;
        switch (message)
        {
            case Tick:
                dispatch();
                break;
            case SubmitJob submit:
                Reply(client.SubmitAsync(submit.Call), sender);
                break;
            case GetJob get:
                Reply(GetAsync(get.Id), sender);
                break;
            case ListJobs list:
                Reply(client.ListAsync(list.Status, list.After, list.Limit), sender);
                break;
            case CancelJob cancel:
                Reply(client.CancelAsync(cancel.Id), sender);
                break;
            case WaitForJob wait:
                Follow(sender, async cancellation =>
                    sender.Tell(await client.WaitAsync(wait.Id, cancellation), ActorRefs.NoSender)
                );
                break;
            case WatchJob watch:
                Follow(sender, async cancellation =>
                {
                    await foreach (var stored in client.WatchAsync(watch.Id, watch.After, cancellation))
                    {
                        sender.Tell(stored, ActorRefs.NoSender);
                    }
                });
                break;
            default:
                Unhandled(message);
                break;
        }
    }

    private static void Reply<T>(Task<T> answer, IActorRef sender) => answer.PipeTo(sender, failure: Failure);

    private static Status.Failure Failure(Exception error) =>
        new(error is AggregateException { InnerException: { } inner } ? inner : error);

    private static void Follow(IActorRef subscriber, Func<CancellationToken, Task> work) =>
        Context.ActorOf(ActorFactory.Props(() => new Follower(subscriber, work)));

    private async Task<JobInfo> GetAsync(string id) => await client.GetAsync(id) ?? throw JobClient.NotFound(id);

    private sealed record Tick;

    private sealed class Follower(IActorRef subscriber, Func<CancellationToken, Task> work) : UntypedActor
    {
        private readonly CancellationTokenSource _stopped = new();

        protected override void PreStart()
        {
            Context.Watch(subscriber);
            Task.Run(() => work(_stopped.Token))
                .PipeTo(Self, success: () => new Ended(null), failure: error => new Ended(error));
        }

        protected override void PostStop() => _stopped.Cancel();

        protected override void OnReceive(object message)
        {
            if (message is Ended { Error: { } error })
            {
                subscriber.Tell(Failure(error));
            }

            Context.Stop(Self);
        }

        private sealed record Ended(Exception? Error) : Akka.Event.IDeadLetterSuppression;
    }
}
