using Akka.Actor;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Calls;

namespace Hoosegow.Actors.Cluster.Callers;

/// <summary>The reasons to end a call that only a cluster has.</summary>
internal static class ClusterReason
{
    public sealed record WorkerUnreachable(Address Worker) : Reason(CallStatus.Unavailable)
    {
        public override string Text => $"The worker {Worker} became unreachable during the call.";
    }

    public sealed record WorkerLeft(Address Worker) : Reason(CallStatus.Unavailable)
    {
        public override string Text => $"The worker {Worker} left the cluster during the call.";
    }

    public sealed record WorkerSilent() : Reason(CallStatus.Unavailable)
    {
        public override string Text => "The worker stopped answering during the call.";
    }

    public sealed record LinkBroken() : Reason(CallStatus.Unavailable)
    {
        public override string Text =>
            "A message between this node and the worker was lost, or the worker gave up the call.";
    }

    public sealed record SessionWasDead() : Reason(CallStatus.Unavailable)
    {
        public override string Text => "The call's session stopped before it had the call.";
    }

    /// <param name="Status">Unavailable if the workers are out of order, and otherwise rejected.</param>
    /// <param name="Timeout">How long the call waited.</param>
    /// <param name="Problem">The sandbox's problem. Without one, the workers were only full.</param>
    public sealed record NoWorkerInTime(CallStatus Status, TimeSpan Timeout, string? Problem) : Reason(Status)
    {
        public override string Text =>
            $"The call waited {Durations.Format(Timeout)} for a worker. {Problem ?? "All of them were full."}";
    }
}
