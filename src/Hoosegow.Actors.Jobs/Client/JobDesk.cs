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
                Reply(sender, GetAsync(get));
                break;
            case ListJobs list:
                Reply(sender, ListAsync(list));
                break;
            case CancelJob cancel:
                Reply(sender, CancelAsync(cancel));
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

    private async Task<JobInfo> GetAsync(GetJob get) =>
        await client.ForTenant(get.Tenant).GetAsync(get.Id) ?? throw JobClient.NotFound(get.Id);

    private async Task<JobInfo> CancelAsync(CancelJob cancel) =>
        await client.ForTenant(cancel.Tenant).CancelAsync(cancel.Id);

    private async Task<JobPage> ListAsync(ListJobs list)
    {
        var own = client.ForTenant(list.Tenant);
        var scoped = list.AcrossTenants ? own.AcrossTenants() : own;
        return await scoped.ListAsync(list.Status, list.After, list.Limit);
    }

    private async Task SendResultAsync(IActorRef subscriber, WaitForJob wait, CancellationToken cancellation)
    {
        var result = await client.ForTenant(wait.Tenant).WaitAsync(wait.Id, cancellation);
        subscriber.Tell(result, ActorRefs.NoSender);
    }

    private async Task SendEventsAsync(IActorRef subscriber, WatchJob watch, CancellationToken cancellation)
    {
        await foreach (var stored in client.ForTenant(watch.Tenant).WatchAsync(watch.Id, watch.After, cancellation))
        {
            subscriber.Tell(stored, ActorRefs.NoSender);
        }
    }
}
