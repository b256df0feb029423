using Hoosegow.Actors.Containers;
using Hoosegow.Protocol.Wire;

namespace Hoosegow.Actors.Sessions;

/// <summary>
/// Writes a command to a warden, and then its stdin in frames, only as fast as they are taken. The command may end
/// before its input does, and the container then serves another: so a frame is written whole, or not begun.
/// </summary>
internal sealed class CommandFeed(ContainerLent lent, CommandCall command, CallLimits limits)
{
    private readonly Lock _gate = new();
    private CancellationTokenSource? _reading;
    private Task<bool> _write = Task.FromResult(true);
    private bool _hasEnded;

    /// <summary>The latest write. After <see cref="End"/> there is no other.</summary>
    public Task LastWrite
    {
        get
        {
            lock (_gate)
            {
                return _write;
            }
        }
    }

    private bool FitsInCommand => command.InputStream is null && command.Input.Length <= CallInput.PieceSize;

    public void SendCommand()
    {
        var message = new CommandMessage(command.Command, limits.Terms)
        {
            Environment = command.Environment,
            WorkingDirectory = command.WorkingDirectory ?? (command.HasFiles ? "." : null),
            Input = FitsInCommand ? command.Input : default,
            IsInputOpen = !FitsInCommand,
            Files = command.Files,
            Executables = command.ExecutableFiles,
            MaxFileBytes = limits.Sandbox.Files.Bytes,
        };
        _ = WriteAsync(lent.Bundles.AddTo(message, command.Bundle, command.Tenant).Encode());
    }

    /// <summary>
    /// For when the warden has accepted the command: one that moves before then has lost none of its input. It fails
    /// only if the caller's own stream does.
    /// </summary>
    public async Task SendInputAsync()
    {
        if (FitsInCommand || _hasEnded)
        {
            return;
        }

        _reading = new CancellationTokenSource();
        await LastWrite.ConfigureAwait(false);
        await foreach (var piece in CallInput.PiecesOf(command, _reading.Token).ConfigureAwait(false))
        {
            if (!await WriteAsync(InputFrame.Of(piece.Span)).ConfigureAwait(false))
            {
                return;
            }
        }

        await WriteAsync(InputFrame.End).ConfigureAwait(false);
    }

    /// <summary>Stops reading the caller's stream, and begins no further write.</summary>
    public void End()
    {
        lock (_gate)
        {
            _hasEnded = true;
        }

        _ = _reading?.CancelAsync();
    }

    private Task<bool> WriteAsync(ReadOnlyMemory<byte> bytes)
    {
        lock (_gate)
        {
            return _hasEnded ? Task.FromResult(false) : _write = lent.Container.WriteAsync(bytes);
        }
    }
}
