using System.Globalization;
using Akka.Actor;
using Akka.Event;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Diagnostics;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Jobs;

/// <summary>What the actors that run jobs share. They talk only in these three words, which need no serializer of ours.</summary>
internal sealed record JobContext(
    JobStore Store,
    JobOptions Options,
    Sandbox Sandbox,
    Telemetry Telemetry,
    Action<string, string> Send
)
{
    public const string DispatcherId = "dispatcher";
    public const string Run = "run";
    public const string Cancel = "cancel";

    public void Dispatch() => Send(DispatcherId, Run);

    public Props PropsOf(string entity) =>
        entity == DispatcherId
            ? ActorFactory.Props(() => new Dispatcher(this))
            : ActorFactory.Props(() => new JobActor(long.Parse(entity, CultureInfo.InvariantCulture), this));
}

/// <summary>
/// The one actor that gives waiting jobs their places, in order. It keeps no state: at each wake it reads the store and
/// wakes every job that has a place, which is also how a job resumes after its host died. It applies retention too.
/// </summary>
internal sealed class Dispatcher(JobContext jobs) : UntypedActor
{
    private bool _isBusy;
    private bool _isWanted;
    private string? _lastProblem;

    protected override void OnReceive(object message)
    {
        if (message is Passed passed)
        {
            if (passed.Problem is { } problem && problem != _lastProblem)
            {
                jobs.Telemetry.JobStoreFailed(problem);
            }

            (_isBusy, _lastProblem) = (false, passed.Problem);
        }

        _isWanted |= message is JobContext.Run;
        if (_isWanted && !_isBusy)
        {
            (_isWanted, _isBusy) = (false, true);
            Task.Run(PassAsync)
                .PipeTo(
                    Self,
                    success: () => new Passed(null),
                    failure: error => new Passed(EngineException.Describe(error))
                );
        }
    }

    private async Task PassAsync()
    {
        // While no container can start, jobs keep their turn in the store.
        var sandbox = await jobs.Sandbox.GetStatusAsync();
        foreach (var (number, cancel) in await jobs.Store.DispatchAsync(sandbox.Problem is null ? sandbox.Capacity : 0))
        {
            jobs.Send(number.ToString(CultureInfo.InvariantCulture), cancel ? JobContext.Cancel : JobContext.Run);
        }

        if (jobs.Options.Retention is { } retention && await jobs.Store.RemoveExpiredAsync(retention) > 0)
        {
            jobs.Dispatch();
        }
    }

    private sealed record Passed(string? Problem) : IDeadLetterSuppression;
}
