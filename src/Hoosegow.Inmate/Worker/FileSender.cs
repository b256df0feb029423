using Hoosegow.Inmate.Link;
using Hoosegow.Inmate.Linux;
using Hoosegow.Protocol.Wire;

namespace Hoosegow.Inmate.Worker;

/// <summary>Sends each file under a folder to the host, or the reason for leaving it behind.</summary>
internal sealed class FileSender(string root, long maxBytes)
{
    private const string Unreadable = "it cannot be read";

    private long _bytesLeft = maxBytes;

    // One past the limit is sent, so that the host sees that there were too many.
    private int _filesLeft = CallOptions.MaxFiles + 1;

    public void SendAll() => SendFolder(root);

    private void SendFolder(string folder)
    {
        foreach (var path in Directory.EnumerateFileSystemEntries(folder))
        {
            if (_filesLeft <= 0)
            {
                return;
            }

            try
            {
                SendEntry(path);
            }
            catch (Exception e) when (Folders.IsFileError(e))
            {
                Refuse(path, Unreadable);
            }
        }
    }

    private void SendEntry(string path)
    {
        var status = FileStatus.Read(path);
        if (status.Kind == FileKind.Folder)
        {
            SendFolder(path);
        }
        else if (ReasonToLeave(status) is { } reason)
        {
            Refuse(path, reason);
        }
        else
        {
            var data = File.ReadAllBytes(path);
            _bytesLeft -= data.Length;
            Send(path, status.IsExecutable, "data", (ref writer) => writer.Write(data));
        }
    }

    private string? ReasonToLeave(FileStatus status) =>
        status switch
        {
            { Kind: FileKind.Link } => "it is a link",
            { Kind: not FileKind.Regular } => "it is not a regular file",
            { Links: > 1 } => "it is a link",
            _ when status.Size > _bytesLeft => $"its {status.Size} bytes are over the limit for files",
            _ => null,
        };

    private void Refuse(string path, string reason) =>
        Send(path, isExecutable: false, "refused", (ref writer) => writer.Write(reason));

    private void Send(string path, bool isExecutable, string key, BodyWriter writeValue)
    {
        _filesLeft--;
        var message = Channel.Encode(Signal.File, (ref writer) =>
        {
            writer.WriteMapHeader(3);
            writer.Write("name");
            writer.Write(Path.GetRelativePath(root, path));
            writer.Write("executable");
            writer.Write(isExecutable);
            writer.Write(key);
            writeValue(ref writer);
        });
        Channel.Send(message.Span);
    }
}
