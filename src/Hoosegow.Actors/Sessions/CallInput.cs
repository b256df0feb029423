using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Engines;
using Hoosegow.Protocol;

namespace Hoosegow.Actors.Sessions;

/// <summary>Writes a call to a container's stdin. It runs beside the reading of output, or large input would deadlock.</summary>
internal static class CallInput
{
    private const byte EndOfTransmission = 4;

    public static Exchange Choose(SandboxCall call, bool isGreeted) =>
        call switch
        {
            CommandCall => Exchange.Command,
            _ when isGreeted => Exchange.Extended,
            Call { Files.Count: > 0 } or Call { Checkpoint: not null } => Exchange.Presumed,
            _ => Exchange.Classic,
        };

    /// <summary>On the thread pool, since some streams, the console's among them, block their caller even in ReadAsync.</summary>
    public static Task<ReadOnlyMemory<byte>> ReadAsync(Stream input, byte[] buffer, CancellationToken cancellation) =>
        Task.Run(
            async () => (ReadOnlyMemory<byte>)buffer.AsMemory(0, await input.ReadAsync(buffer, cancellation)),
            cancellation
        );

    public static CancelSession Failed(Exception error) =>
        new(new InputFailed(SafeText.Line(error.GetBaseException().Message)));

    /// <summary>Fails only if the caller's own input stream does.</summary>
    public static async Task SendAsync(
        IContainer container,
        SandboxCall request,
        Exchange exchange,
        CallLimits limits,
        CancellationToken cancellation
    )
    {
        if (request is Call call)
        {
            var options =
                exchange == Exchange.Classic
                    ? null
                    : new CallOptions(call.Files, limits.Sandbox.Files.Bytes, call.Checkpoint?.Bytes ?? default);
            await container.WriteAsync(
                new CallMessage(call.Method, [.. call.Arguments.Select(argument => argument.Bytes)], options).Encode()
            );
            if (exchange == Exchange.Classic)
            {
                container.CloseInput();
            }

            return;
        }

        var command = (CommandCall)request;
        var piece = command.Input;
        var last = (byte)'\n';
        var buffer = command.InputStream is null ? [] : new byte[64 * 1024];
        do
        {
            if (!piece.IsEmpty)
            {
                last = piece.Span[^1];
                if (!await container.WriteAsync(piece))
                {
                    return;
                }
            }

            piece = command.InputStream is { } stream ? await ReadAsync(stream, buffer, cancellation) : default;
        } while (!piece.IsEmpty);

        if (command.Tty)
        {
            // Closing a terminal's input would end its output too. Ctrl-D first ends an open line, then the input.
            await container.WriteAsync(
                last == '\n' ? new[] { EndOfTransmission } : [EndOfTransmission, EndOfTransmission]
            );
        }
        else
        {
            container.CloseInput();
        }
    }

    private sealed record InputFailed(string Problem) : Reason(CallStatus.Cancelled)
    {
        public override string Text => $"Reading the call's input failed: {Problem}";
    }
}
