using Hoosegow.Inmate.Link;
using Hoosegow.Inmate.Linux;

namespace Hoosegow.Inmate.Worker;

/// <summary>A method's output files, which go through the warden.</summary>
internal sealed class FileSender(string root, long maxBytes) : OutputFiles(root, maxBytes)
{
    protected override void Send(string name, string path, FileStatus status)
    {
        var data = File.ReadAllBytes(path);
        SendMessage(name, status.IsExecutable, "data", (ref writer) => writer.Write(data));
    }

    protected override void Refuse(string name, string reason) =>
        SendMessage(name, isExecutable: false, "refused", (ref writer) => writer.Write(reason));

    private static void SendMessage(string name, bool isExecutable, string key, BodyWriter writeValue)
    {
        var message = Channel.Encode(Signal.File, (ref writer) =>
        {
            writer.WriteMapHeader(3);
            writer.Write("name");
            writer.Write(name);
            writer.Write("executable");
            writer.Write(isExecutable);
            writer.Write(key);
            writeValue(ref writer);
        });
        Channel.Send(message.Span);
    }
}
