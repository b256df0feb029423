using Hoosegow.Inmate.Link;
using Hoosegow.Inmate.Linux;
using Hoosegow.Inmate.Warden.Host;

namespace Hoosegow.Inmate.Warden.Commands;

/// <summary>A command's output files, which the warden sends in pieces.</summary>
internal sealed class CommandFiles(string root, long maxBytes, Outbox host) : OutputFiles(root, maxBytes)
{
    private static readonly byte[] Piece = new byte[32 * 1024];

    protected override void Send(string name, string path, FileStatus status)
    {
        // In a lease, a background process may have put a FIFO there since.
        var fd = Libc.open(path, Libc.ReadOnly | Libc.NonBlocking | Libc.CloseOnExec);
        Errno.Check(fd, "open");
        WriteName(name, fields: 3);
        host.WriteText("data");
        host.WriteBytesHeader((int)status.Size);
        var isWhole = TryCopy(fd, (int)status.Size);
        Descriptors.Close(fd);
        if (isWhole)
        {
            host.WriteText("executable");
            host.WriteFlag(status.IsExecutable);
        }
        else
        {
            WriteReason(Unreadable);
        }
    }

    protected override void Refuse(string name, string reason)
    {
        WriteName(name, fields: 2);
        WriteReason(reason);
    }

    /// <summary>Writes that many bytes whatever happens, since the header has promised them.</summary>
    private bool TryCopy(int fd, int size)
    {
        var isWhole = true;
        while (size > 0)
        {
            var space = Piece.AsSpan(0, Math.Min(size, Piece.Length));
            var count = isWhole ? Descriptors.Read(fd, space) : 0;
            if (count <= 0)
            {
                isWhole = false;
                space.Clear();
                count = space.Length;
            }

            host.Write(space[..count]);
            size -= count;
        }

        return isWhole;
    }

    private void WriteName(string name, int fields)
    {
        host.WriteKind("file");
        host.WriteMapHeader(fields);
        host.WriteText("name");
        host.WriteText(name);
    }

    private void WriteReason(string reason)
    {
        host.WriteText("refused");
        host.WriteText(reason);
    }
}
