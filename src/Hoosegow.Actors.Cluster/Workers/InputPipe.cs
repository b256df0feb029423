using System.Buffers;
using System.IO.Pipelines;
using Akka.Actor;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Cluster.Links;

namespace Hoosegow.Actors.Cluster.Workers;

/// <summary>Holds a command's input between the link and the container, up to about one window of it.</summary>
internal sealed class InputPipe
{
    private readonly Pipe _pipe = new(
        new PipeOptions(pauseWriterThreshold: Link.Window, resumeWriterThreshold: Link.Window / 2)
    );

    private Task _flush = Task.CompletedTask;
    private bool _hasEnded;

    public Stream OpenStream() => _pipe.Reader.AsStream();

    public void Write(byte[] data)
    {
        if (!_hasEnded)
        {
            _pipe.Writer.Write(data);
        }
    }

    /// <summary>
    /// Passes on what was written. False means that the pipe is full: <paramref name="waiter"/> then gets
    /// <see cref="InputTaken"/> once the command has read enough.
    /// </summary>
    public bool TryFlush(IActorRef waiter)
    {
        if (!_flush.IsCompleted)
        {
            return false;
        }

        if (_hasEnded)
        {
            return true;
        }

        _flush = _pipe.Writer.FlushAsync().AsTask();
        if (_flush.IsCompleted)
        {
            return true;
        }

        _flush.PipeTo(waiter, success: () => new InputTaken(), failure: _ => new InputTaken());
        return false;
    }

    /// <summary>Ends the input, unless it has ended. With an error, the command's next read fails.</summary>
    public void End(Exception? error = null)
    {
        if (!_hasEnded)
        {
            _hasEnded = true;
            _pipe.Writer.Complete(error);
        }
    }
}

internal sealed record InputTaken : ILocalMessage;
