using Hoosegow.Inmate.Linux;
using Hoosegow.Protocol.Wire;

namespace Hoosegow.Inmate.Link;

/// <summary>Sends each file under a folder to the host, or the reason for leaving it behind.</summary>
internal abstract class OutputFiles(string root, long maxBytes)
{
    protected const string Unreadable = "it cannot be read";

    private long _bytesLeft = maxBytes;

    // One past the limit is sent, so that the host sees that there were too many.
    private int _filesLeft = CallOptions.MaxFiles + 1;

    public void SendAll() => SendFolder(root);

    /// <summary>May throw for a file that cannot be read, but only before it has sent anything.</summary>
    protected abstract void Send(string name, string path, FileStatus status);

    protected abstract void Refuse(string name, string reason);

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
                Leave(path, Unreadable);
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
            Leave(path, reason);
        }
        else
        {
            Send(Path.GetRelativePath(root, path), path, status);
            _bytesLeft -= status.Size;
            _filesLeft--;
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

    private void Leave(string path, string reason)
    {
        _filesLeft--;
        Refuse(Path.GetRelativePath(root, path), reason);
    }
}
