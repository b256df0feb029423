using Hoosegow.Inmate.Linux;
using Hoosegow.Protocol.Wire;

namespace Hoosegow.Inmate.Worker;

/// <summary>The <c>in</c> and <c>out</c> folders of the scratch space, which is also the working directory.</summary>
internal sealed class CallFiles
{
    private readonly string _in = Path.Combine(Path.GetTempPath(), "in");
    private readonly string _out = Path.Combine(Path.GetTempPath(), "out");
    private bool _hasInput;

    public CallFiles()
    {
        try
        {
            Directory.SetCurrentDirectory(Path.GetTempPath());
            Directory.CreateDirectory(_in);
            Directory.CreateDirectory(_out);
            if (!Probes.IsEmptyFolder(_out))
            {
                Folders.Empty(_out);
            }
        }
        catch (Exception e) when (Folders.IsFileError(e))
        {
            // A classic host may give no scratch space at all.
        }
    }

    public void ReceiveInput(CallOptions? options)
    {
        _hasInput = options is { Files.Count: > 0 };
        if (_hasInput)
        {
            WriteInput(options!);
        }
    }

    /// <summary>Sends what the call left in <c>out</c>. Returns false if the folders could not be emptied.</summary>
    public bool SendOutput(long maxBytes)
    {
        var areUnused = !_hasInput && Probes.IsEmptyFolder(_out);
        return areUnused || SendAndEmpty(maxBytes);
    }

    private void WriteInput(CallOptions options)
    {
        foreach (var (name, data) in options.Files)
        {
            var path = Path.Combine(_in, name);
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            File.WriteAllBytes(path, data.Span);
        }

        foreach (var name in options.Executables)
        {
            const int Executable = 0b111_101_101;
            Errno.Check(Libc.chmod(Path.Combine(_in, name), Executable), "chmod");
        }
    }

    private bool SendAndEmpty(long maxBytes)
    {
        try
        {
            if (Directory.Exists(_out))
            {
                new FileSender(_out, maxBytes).SendAll();
            }

            Directory.CreateDirectory(_out);
            Folders.Empty(_out);
            if (_hasInput)
            {
                Folders.Empty(_in);
            }

            return true;
        }
        catch (Exception e) when (Folders.IsFileError(e))
        {
            return false;
        }
    }
}
