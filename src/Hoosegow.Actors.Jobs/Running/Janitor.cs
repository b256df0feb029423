using Akka.Actor;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Jobs.Storage;

namespace Hoosegow.Actors.Jobs.Running;

/// <summary>Applies retention when it is woken. A large removal is slow, and must not hold up the dispatcher.</summary>
internal sealed class Janitor(JobContext jobs) : UntypedActor
{
    private readonly CancellationTokenSource _stopped = new();

    /// <summary>Keeps a failure that lasts from being logged every time.</summary>
    private string? _lastProblem;

    protected override void OnReceive(object message) => Idle(message);

    protected override void PostStop() => _stopped.Cancel();

    private void Idle(object message)
    {
        if (message is not Wake || jobs.Options.Retention is not { } keepFor)
        {
            return;
        }

        new Retention(jobs.Database, keepFor)
            .ApplyAsync(_stopped.Token)
            .PipeTo(Self, success: () => new Ended(Problem: null), failure: e => new Ended(JobContext.Describe(e)));
        Become(Removing);
    }

    private void Removing(object message)
    {
        if (message is not Ended ended)
        {
            return;
        }

        if (ended.Problem is { } problem && problem != _lastProblem)
        {
            jobs.Telemetry.JobStoreFailed(problem);
        }

        _lastProblem = ended.Problem;
        Become(Idle);
    }

    private sealed record Ended(string? Problem) : ILocalMessage;
}
