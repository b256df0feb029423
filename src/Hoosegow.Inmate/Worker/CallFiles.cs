using Hoosegow.Protocol;

namespace Hoosegow.Inmate;

/// <summary>The <c>in</c> and <c>out</c> folders of the scratch space, which is also the working directory.</summary>
internal sealed class CallFiles
{
    private readonly string _in = Path.Combine(Path.GetTempPath(), "in");
    private readonly string _out = Path.Combine(Path.GetTempPath(), "out");
    private bool _hasInput;

    public CallFiles()
    {
        // A classic host may give no scratch space at all.
        Attempt(() =>
        {
            Directory.SetCurrentDirectory(Path.GetTempPath());
            Directory.CreateDirectory(_in);
            Directory.CreateDirectory(_out);
            Scratch.Empty(_out);
        });
    }

    public void ReceiveInput(CallOptions? options)
    {
        _hasInput = options is { Files.Count: > 0 };
        if (_hasInput)
        {
            foreach (var (name, data) in options!.Files)
            {
                var path = Path.Combine(_in, name);
                Directory.CreateDirectory(Path.GetDirectoryName(path)!);
                File.WriteAllBytes(path, data.Span);
            }
        }
    }

    /// <summary>Sends what the call left in <c>out</c>. Returns false if the folders could not be emptied for the next.</summary>
    public bool SendOutput(long maxBytes) =>
        Attempt(() =>
        {
            var filesLeft = CallOptions.MaxFiles;
            if (Directory.Exists(_out))
            {
                SendFolder(_out, ref maxBytes, ref filesLeft);
            }

            Directory.CreateDirectory(_out);
            Scratch.Empty(_out);
            if (_hasInput)
            {
                Scratch.Empty(_in);
            }
        });

    private void SendFolder(string folder, ref long bytesLeft, ref int filesLeft)
    {
        const int CurrentDirectory = -100,
            NoFollow = 0x100,
            BasicFields = 0x7ff,
            TypeMask = 0xf000,
            Folder = 0x4000,
            Regular = 0x8000,
            Link = 0xa000;
        foreach (var path in Directory.EnumerateFileSystemEntries(folder))
        {
            // One past the limit is sent, so that the host sees that there were too many.
            if (filesLeft < 0)
            {
                return;
            }

            var type =
                Libc.statx(CurrentDirectory, path, NoFollow, BasicFields, out var status) == 0
                    ? status.Mode & TypeMask
                    : 0;
            byte[]? data = null;
            var refused = type switch
            {
                0 => "it cannot be read",
                Link => "it is a link",
                Folder => null,
                not Regular => "it is not a regular file",
                _ when status.Links > 1 => "it is a link",
                _ when status.Size > bytesLeft => $"its {status.Size} bytes are over the limit for files",
                _ => null,
            };

            try
            {
                if (type == Folder)
                {
                    SendFolder(path, ref bytesLeft, ref filesLeft);
                    continue;
                }

                data = refused is null ? File.ReadAllBytes(path) : null;
            }
            catch (Exception e) when (e is IOException or UnauthorizedAccessException)
            {
                refused = "it cannot be read";
            }

            filesLeft--;
            bytesLeft -= data?.Length ?? 0;
            Send(Path.GetRelativePath(_out, path), data, refused);
        }
    }

    private static void Send(string name, byte[]? data, string? refused)
    {
        Channel.Send(
            Channel
                .Encode(Signal.File, (ref writer) =>
                {
                    writer.WriteMapHeader(2);
                    writer.Write("name");
                    writer.Write(name);
                    writer.Write(data is null ? "refused" : "data");
                    if (data is null)
                    {
                        writer.Write(refused);
                    }
                    else
                    {
                        writer.Write(data);
                    }
                })
                .Span
        );
    }

    private static bool Attempt(Action action)
    {
        try
        {
            action();
            return true;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }
}
