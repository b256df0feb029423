using Akka.Actor;
using Hoosegow.Actors.Basics;

namespace Hoosegow.Actors.Jobs.Client;

/// <summary>
/// Takes job requests as messages and hands them to the <see cref="JobClient"/>; a wait or a watch ends when its sender
/// does.
/// </summary>
internal sealed class JobDesk(JobClient client) : UntypedActor
{
    protected override void OnReceive(object message)
    {
        var sender = Sender;
        switch (message)
        {
            case SubmitJob submit:
                Reply(sender, client.SubmitAsync(submit.Call));
                break;
            case GetJob get:
                Reply(sender, GetAsync(get.Id));
                break;
            case ListJobs list:
                Reply(sender, client.ListAsync(list.Status, list.After, list.Limit));
                break;
            case CancelJob cancel:
                Reply(sender, client.CancelAsync(cancel.Id));
                break;
            case WaitForJob wait:
                Follow(sender, cancellation => SendResultAsync(sender, wait, cancellation));
                break;
            case WatchJob watch:
                Follow(sender, cancellation => SendEventsAsync(sender, watch, cancellation));
                break;
            default:
                Unhandled(message);
                break;
        }
    }

    private static void Reply<T>(IActorRef sender, Task<T> answer) =>
        answer.PipeTo(sender, failure: Follower.FailureOf);

    private static void Follow(IActorRef subscriber, Func<CancellationToken, Task> work) =>
        Context.ActorOf(ActorFactory.Props(() => new Follower(subscriber, work)));

    private async Task<JobInfo> GetAsync(string id) => await client.GetAsync(id) ?? throw JobClient.NotFound(id);

    private async Task SendResultAsync(IActorRef subscriber, WaitForJob wait, CancellationToken cancellation)
    {
        var result = await client.WaitAsync(wait.Id, cancellation);
        subscriber.Tell(result, ActorRefs.NoSender);
    }

    private async Task SendEventsAsync(IActorRef subscriber, WatchJob watch, CancellationToken cancellation)
    {
        await foreach (var stored in client.WatchAsync(watch.Id, watch.After, cancellation))
        {
            subscriber.Tell(stored, ActorRefs.NoSender);
        }
    }
}
