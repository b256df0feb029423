using Akka.Actor;
using Hoosegow.Actors.Basics;

namespace Hoosegow.Actors.Calls;

/// <summary>Asks an actor. The sender of the request stops when the call ends, which the actor can watch for.</summary>
internal sealed class ActorFunction(IActorRef actor) : HostFunction
{
    private const int RoomForHeaders = 16;
    private const int MaxBytesPerChar = 3;

    public override async Task<object?> InvokeAsync(HostRequest request, CancellationToken cancellation)
    {
        if (FrameLimit.Towards(actor) is { } limit && SizeOf(request) > limit.Room)
        {
            // Akka would drop it, and the inmate would wait until its deadline.
            throw new HostFunctionException($"The arguments are too large for '{request.Function}'.");
        }

        var reply = await actor.Ask<object>(request, Timeout.InfiniteTimeSpan, cancellation).ConfigureAwait(false);
        return reply switch
        {
            Status.Success success => success.Status,
            Status.Failure failure => throw failure.Cause ?? new InvalidOperationException("The actor failed."),

            // As a value, its text and its stack would go to the inmate.
            Exception error => throw error,
            _ => reply,
        };
    }

    private static long SizeOf(HostRequest request) =>
        SizeOf(request.CallId)
        + SizeOf(request.Function)
        + request.Arguments.Sum(SizeOf)
        + request.NamedArguments.Sum(named => SizeOf(named.Key) + SizeOf(named.Value));

    private static long SizeOf(string text) => RoomForHeaders + (MaxBytesPerChar * (long)text.Length);

    private static long SizeOf(PackedValue value) => RoomForHeaders + (long)value.Bytes.Length;
}
