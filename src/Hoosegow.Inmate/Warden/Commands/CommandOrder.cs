using Hoosegow.Inmate.Linux;
using Hoosegow.Inmate.Warden.Host;
using Hoosegow.Inmate.Warden.Measuring;
using Hoosegow.Inmate.Warden.Processes;

namespace Hoosegow.Inmate.Warden.Commands;

/// <summary>A command, read to its end. Its input files are put in place on the way.</summary>
internal sealed class CommandOrder
{
    /// <summary>The first key of a map that is a command.</summary>
    public const string Key = "command";

    private readonly OrderReader _reader;
    private readonly KeptFiles _kept;

    public CommandOrder(OrderReader reader, KeptFiles kept)
    {
        _reader = reader;
        _kept = kept;
        Invocation = new Invocation(reader.ReadTexts());
        CommandFolders.Create();
        for (reader.MoveToNextKey(); reader.Key is not null; reader.MoveToNextKey())
        {
            ReadField();
        }
    }

    public Invocation Invocation { get; private set; }

    public Terms Terms => _reader.Terms;

    public long MaxFileBytes { get; private set; }

    /// <summary>Why it must not run, if a file could not be put in place.</summary>
    public string? Problem { get; private set; }

    private void ReadField()
    {
        switch (_reader.Key)
        {
            case "env":
                ForEachText(name => Invocation = Invocation.With(name, _reader.ReadText()));
                break;
            case "cwd":
                var folder = _reader.ReadText();
                Invocation = Invocation with
                {
                    Folder = folder == "" ? null : Path.Combine(CommandFolders.Scratch, folder),
                };
                break;
            case "max_file_bytes":
                MaxFileBytes = _reader.ReadNumber();
                break;
            case "forget":
                ForEachText(_kept.Forget);
                break;
            case "keep":
                ForEachText(Keep);
                break;
            case "kept_files":
                ForEachText(PlaceKeptFile);
                break;
            case "files":
                ForEachText(PlaceFile);
                break;
            case "executables":
                ForEachText(name => Attempt(name, () => CommandFolders.MakeExecutable(name)));
                break;
            default:
                _reader.ReadTermOrSkip();
                break;
        }
    }

    /// <summary>For an array's elements, or a map's keys. The action then reads the value.</summary>
    private void ForEachText(Action<string> action)
    {
        for (var count = _reader.ReadLength(); count > 0; count--)
        {
            action(_reader.ReadText());
        }
    }

    private void Keep(string key)
    {
        var fd = Descriptors.None;
        Attempt(key, () => fd = _kept.Add(key));
        CopyContent(key, fd);
        if (Problem is not null)
        {
            _kept.Forget(key);
        }
    }

    private void PlaceKeptFile(string name)
    {
        var key = _reader.ReadText();
        var fd = CreateInput(name);
        Attempt(name, () => _kept.CopyTo(fd, key));
        Descriptors.Close(fd);
    }

    private void PlaceFile(string name)
    {
        var fd = CreateInput(name);
        CopyContent(name, fd);
        Descriptors.Close(fd);
    }

    private int CreateInput(string name)
    {
        var fd = Descriptors.None;
        Attempt(name, () => fd = CommandFolders.CreateInput(name));
        return fd;
    }

    /// <summary>After a problem it only reads, so that the stream stays in step.</summary>
    private void CopyContent(string name, int fd)
    {
        for (var left = _reader.ReadLength(); left > 0; )
        {
            var piece = _reader.ReadSome(left);
            left -= piece.Length;
            if (Problem is null && !Descriptors.Write(fd, piece))
            {
                NoteProblem(name, Errno.Failure("write", Errno.Last));
            }
        }
    }

    private void Attempt(string name, Action step)
    {
        try
        {
            if (Problem is null)
            {
                step();
            }
        }
        catch (Exception e) when (Folders.IsFileError(e))
        {
            NoteProblem(name, e);
        }
    }

    private void NoteProblem(string name, Exception error) =>
        Problem = $"the input file \"{name}\" could not be put in place ({error.Message})";
}
