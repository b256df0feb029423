namespace Hoosegow.Actors.Calls;

/// <summary>
/// Why the host ends a call, or will not begin it. Code decides by the type. The text is for people, and is made only
/// where the reason becomes a result or a status. A layer with reasons of its own derives them from this.
/// </summary>
/// <param name="Status">What the call's result says.</param>
internal abstract record Reason(CallStatus Status)
{
    public abstract string Text { get; }

    /// <inheritdoc cref="CallResult.RetryAfter"/>
    public TimeSpan? RetryAfter { get; init; }

    /// <summary>"Rejected" promises that the call never ran, so one that may have is unavailable instead.</summary>
    public CallResult ToResult(string callId, bool mayHaveRun = false)
    {
        var status = mayHaveRun && Status == CallStatus.Rejected ? CallStatus.Unavailable : Status;
        return new CallResult(callId, status)
        {
            Message = Text,
            MayHaveRun = mayHaveRun,
            NeverFits = this is NeverFits,
            RetryAfter = status == CallStatus.Rejected ? RetryAfter : null,
        };
    }

    /// <summary>Somebody sent <see cref="CancelCall"/>.</summary>
    public sealed record Cancelled() : Reason(CallStatus.Cancelled)
    {
        public override string Text => "The call was cancelled.";
    }

    public sealed record RequesterStopped() : Reason(CallStatus.Cancelled)
    {
        public override string Text => "The requester stopped.";
    }

    public sealed record ShuttingDown() : Reason(CallStatus.Rejected)
    {
        // Workers send this text to gateways, which know a draining worker by it. It can never change.
        public override string Text => "The sandbox is shutting down.";
    }

    public sealed record SandboxIsGone() : Reason(CallStatus.Rejected)
    {
        public override string Text => "The sandbox has stopped, or the lease has ended.";
    }

    public sealed record QueueIsFull(int Limit) : Reason(CallStatus.Rejected)
    {
        public override string Text =>
            $"The queue is full: {Limit} calls are waiting. Try again later, or raise max-queued-calls.";
    }

    public sealed record TenantAtCap(string Option, int Cap) : Reason(CallStatus.Rejected)
    {
        public override string Text =>
            $"The tenant is at its cap: {Option} is {Cap}. Try again later, or raise tenants.{Option}.";
    }

    /// <summary>The call is over a limit, so trying again or elsewhere is no use.</summary>
    public sealed record NeverFits(string Why) : Reason(CallStatus.Rejected)
    {
        public override string Text => Why;
    }

    public sealed record SessionFailed() : Reason(CallStatus.Unavailable)
    {
        public override string Text => "The call's session failed or was stopped.";
    }

    /// <summary>A rejection that no code needs to tell from others.</summary>
    public sealed record Rejected(string Why) : Reason(CallStatus.Rejected)
    {
        public override string Text => Why;
    }

    /// <summary>A failure of the engine, the image or a node that no code needs to tell from others.</summary>
    public sealed record Unavailable(string Problem) : Reason(CallStatus.Unavailable)
    {
        public override string Text => Problem;
    }
}
