using Akka.Actor;
using Akka.Event;

namespace Hoosegow.Actors.Jobs.Running;

/// <summary>
/// The one actor that gives waiting jobs their places, in order. It remembers no job: each pass reads the store and
/// wakes every job that has a place, which is also how a job resumes after its host died. It applies retention too.
/// One pass runs at a time, and all the wakes that come during it lead to one more.
/// </summary>
internal sealed class Dispatcher(JobContext jobs) : UntypedActor
{
    /// <summary>Keeps a failure that lasts from being logged at every pass.</summary>
    private string? _lastLogged;

    protected override void OnReceive(object message) => Idle(message);

    private void Idle(object message)
    {
        if (message is JobRegion.RunWord)
        {
            BeginPass();
        }
    }

    private void Passing(object message)
    {
        switch (message)
        {
            case JobRegion.RunWord:
                Become(PassingWithAnotherDue);
                break;
            case PassEnded ended:
                Log(ended);
                Become(Idle);
                break;
        }
    }

    private void PassingWithAnotherDue(object message)
    {
        if (message is PassEnded ended)
        {
            Log(ended);
            BeginPass();
        }
    }

    private void BeginPass()
    {
        Task.Run(PassAsync)
            .PipeTo(
                Self,
                success: () => new PassEnded(Problem: null),
                failure: error => new PassEnded(JobContext.Describe(error))
            );
        Become(Passing);
    }

    private async Task PassAsync()
    {
        await WakeJobsAsync();
        await ApplyRetentionAsync();
    }

    private async Task WakeJobsAsync()
    {
        // While no container can start, jobs keep their turn in the store.
        var sandbox = await jobs.Sandbox.GetStatusAsync();
        var places = sandbox.Problem is null ? sandbox.Capacity : 0;
        foreach (var job in await jobs.Store.DispatchAsync(places))
        {
            if (job.IsCancelRequested)
            {
                jobs.Region.Cancel(job.Number);
            }
            else
            {
                jobs.Region.Wake(job.Number);
            }
        }
    }

    private async Task ApplyRetentionAsync()
    {
        if (jobs.Options.Retention is not { } retention)
        {
            return;
        }

        var removed = await jobs.Store.RemoveExpiredAsync(retention);
        if (removed > 0)
        {
            // That was one batch, and there may be more.
            jobs.Region.WakeDispatcher();
        }
    }

    private void Log(PassEnded ended)
    {
        if (ended.Problem is { } problem && problem != _lastLogged)
        {
            jobs.Telemetry.JobStoreFailed(problem);
        }

        _lastLogged = ended.Problem;
    }

    private sealed record PassEnded(string? Problem) : IDeadLetterSuppression;
}
