using Akka.Actor;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Cluster.Links;
using Hoosegow.Actors.Sessions;

namespace Hoosegow.Actors.Cluster.Callers;

/// <summary>Copies a command's input to a link, one piece at a time and only as fast as the link drains.</summary>
internal sealed class InputFeed(Link link, CancellationToken cancellation)
{
    private const int PieceSize = 64 * 1024;

    private State _state = State.Off;

    /// <summary>For when the call has started. One that moves before then has lost none of its input.</summary>
    public void Start(SandboxCall call) =>
        _state = call is CommandCall { InputStream: { } input } ? new State.Paused(input) : State.Off;

    /// <summary>The session gets <see cref="InputRead"/>, or <see cref="EndCall"/> if the stream fails.</summary>
    public void ReadIfThereIsRoom(IActorRef session)
    {
        if (_state is State.Paused paused && link.Backlog == 0)
        {
            _state = new State.Reading(paused.Input);
            CallInput
                .ReadAsync(paused.Input, new byte[PieceSize], cancellation)
                .PipeTo(
                    session,
                    success: data => new InputRead(data),
                    failure: error => new EndCall(CallInput.Failed(error))
                );
        }
    }

    public void Write(InputRead read)
    {
        if (read.Data.IsEmpty)
        {
            link.Write(RecordKind.InputEnd);
            _state = State.Off;
            return;
        }

        link.Write(RecordKind.Input, read.Data);
        if (_state is State.Reading reading)
        {
            _state = new State.Paused(reading.Input);
        }
    }

    private record State
    {
        public static readonly State Off = new();

        public sealed record Paused(Stream Input) : State;

        public sealed record Reading(Stream Input) : State;
    }
}

/// <param name="Data">Empty at the end of the input.</param>
internal sealed record InputRead(ReadOnlyMemory<byte> Data) : ILocalMessage;
