using System.Buffers;
using Akka.Actor;

namespace Hoosegow.Actors.Sessions;

/// <summary>How a call's events reach its requester.</summary>
internal abstract class Delivery
{
    public abstract void Deliver(CallEvent happened, IActorRef from);

    /// <summary>All at once, in the result.</summary>
    public sealed class Captured : Delivery
    {
        private readonly ArrayBufferWriter<byte> _stdout = new();
        private readonly ArrayBufferWriter<byte> _stderr = new();
        private readonly List<Yielded> _yields = [];

        public override void Deliver(CallEvent happened, IActorRef from)
        {
            switch (happened)
            {
                case CallStarted { Attempt: > 1 }:
                    _stdout.Clear();
                    _stderr.Clear();
                    _yields.Clear();
                    break;
                case Stdout stdout:
                    _stdout.Write(stdout.Data.Span);
                    break;
                case Stderr stderr:
                    _stderr.Write(stderr.Data.Span);
                    break;
                case Yielded yielded:
                    _yields.Add(yielded);
                    break;
            }
        }

        public CallResult AttachTo(CallResult result) =>
            result with
            {
                Stdout = _stdout.WrittenMemory,
                Stderr = _stderr.WrittenMemory,
                Yields = _yields,
            };
    }

    /// <summary>Each as it happens.</summary>
    /// <param name="subscriber">Who gets them.</param>
    /// <param name="window">See <see cref="StreamCall.Window"/>.</param>
    public sealed class Streamed(IActorRef subscriber, int? window) : Delivery
    {
        private byte[] _unfinishedStdout = [];
        private byte[] _unfinishedStderr = [];
        private int _unacknowledged;

        public bool IsWindowFull => _unacknowledged >= window;

        public override void Deliver(CallEvent happened, IActorRef from)
        {
            switch (happened)
            {
                case CallStarted:
                    _unfinishedStdout = [];
                    _unfinishedStderr = [];
                    break;
                case Stdout stdout:
                    happened = JoinSplitCharacter(stdout, ref _unfinishedStdout);
                    break;
                case Stderr stderr:
                    happened = JoinSplitCharacter(stderr, ref _unfinishedStderr);
                    break;
            }

            _unacknowledged++;
            subscriber.Tell(happened, from);
        }

        public void Acknowledged() => _unacknowledged = Math.Max(0, _unacknowledged - 1);

        /// <summary>Gives a piece the start of a character that the piece before it left unfinished.</summary>
        private static OutputEvent JoinSplitCharacter(OutputEvent output, ref byte[] unfinished)
        {
            if (unfinished.Length > 0 || output.Unfinished.Length > 0)
            {
                output = output with { Unfinished = unfinished };
            }

            unfinished = output.LeavesUnfinished();
            return output;
        }
    }
}
