using Akka.Actor;
using Akka.Event;
using Hoosegow.Actors.Basics;

namespace Hoosegow.Actors;

/// <summary>
/// Runs a call and sends its events to this message's sender as they happen: <see cref="CallStarted"/>, then output
/// and yields, then one <see cref="CallResult"/>. If the sender stops, the call is cancelled.
/// </summary>
/// <param name="Call">What to run.</param>
public sealed record StreamCall(SandboxCall Call) : IPortable, INoSerializationVerificationNeeded
{
    /// <summary>What to run.</summary>
    public SandboxCall Call { get; } = Call ?? throw new ArgumentNullException(nameof(Call));

    /// <summary>
    /// Turns on back-pressure. The subscriber answers each event with <see cref="Acknowledge"/>, and while this many
    /// are unanswered nothing more is read from the container.
    /// </summary>
    public int? Window
    {
        get;
        init
        {
            if (value < 1)
            {
                throw new ArgumentOutOfRangeException(nameof(Window), value, "Window must be at least 1.");
            }

            field = value;
        }
    }
}

/// <summary>A subscriber's answer to the sender of an event, when it has set <see cref="StreamCall.Window"/>.</summary>
public sealed class Acknowledge : IDeadLetterSuppression, IPortable
{
    private Acknowledge() { }

    /// <summary>The one instance.</summary>
    public static Acknowledge Instance { get; } = new();
}

/// <summary>
/// Stops every waiting or running call with this id. Each still gets its result. An unknown id is ignored.
/// </summary>
/// <param name="CallId">The call's <see cref="SandboxCall.Id"/>.</param>
public sealed record CancelCall(string CallId) : IDeadLetterSuppression, IPortable
{
    /// <summary>Spares the calls of all but this tenant. If null, anybody's call with the id is stopped.</summary>
    public string? Tenant { get; init; }

    /// <summary>Spares other requesters' calls that have the same id.</summary>
    internal IActorRef? Only { get; init; }
}
