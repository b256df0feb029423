using Hoosegow.Inmate.Link;
using Hoosegow.Inmate.Linux;

namespace Hoosegow.Inmate.Warden.Processes;

/// <summary>A worker's own ends of the pipes to its warden.</summary>
internal readonly record struct WorkerEnds(int Stdout, int Stderr, int Calls, int Messages, int Answers);

/// <summary>Where workers come from, and how all of a call's processes are ended.</summary>
internal interface INursery
{
    /// <summary>The process besides the warden that outlives calls, if there is one.</summary>
    int? ForkServer { get; }

    /// <summary>False for a warden that runs only commands.</summary>
    bool HasWorkers { get; }

    /// <exception cref="StartException">There is no worker to be had.</exception>
    Child StartWorker(WorkerEnds ends);

    /// <summary>Notes which processes have ended, without waiting.</summary>
    void Reap();

    /// <summary>Only for a container's first process. Returns whether none but the runner's own are left.</summary>
    bool TryEndAll();
}

/// <summary>Starts the inmate's program anew for each worker.</summary>
internal sealed class Nursery(Children children, Invocation? inmate) : INursery
{
    private readonly Invocation? _worker = inmate?.With(WorkerLink.RoleVariable, WorkerLink.WorkerRole);

    public int? ForkServer => null;

    public bool HasWorkers => _worker is not null;

    public Child StartWorker(WorkerEnds ends)
    {
        using var spawner = new Spawner();
        spawner.AddOpen("/dev/null", Libc.ReadOnly, Descriptors.Stdin);
        spawner.AddCopy(ends.Stdout, Descriptors.Stdout);
        spawner.AddCopy(ends.Stderr, Descriptors.Stderr);
        spawner.AddCopy(ends.Calls, WorkerLink.CallsFd);
        spawner.AddCopy(ends.Messages, WorkerLink.MessagesFd);
        spawner.AddCopy(ends.Answers, WorkerLink.AnswersFd);
        return children.StartExpendable(
            spawner,
            _worker ?? throw new StartException("this container has no inmate, and runs only commands")
        );
    }

    public void Reap() => children.Reap();

    public bool TryEndAll() => children.TryEndAll();
}
