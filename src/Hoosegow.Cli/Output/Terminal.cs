using Hoosegow.Actors.Basics;
using Microsoft.Win32.SafeHandles;

namespace Hoosegow.Cli.Output;

/// <summary>The process's standard streams.</summary>
internal static class Terminal
{
    private const int StdinDescriptor = 0;
    private const int StdoutDescriptor = 1;

    /// <summary>Progress goes to a terminal only. A notice always shows.</summary>
    public static void ShowProgress(string text, bool isNotice)
    {
        if (isNotice)
        {
            Console.Error.WriteLine($"hoosegow: {SafeText.Line(text)}");
        }
        else if (!Console.IsErrorRedirected)
        {
            Console.Error.WriteLine($"  {SafeText.Line(text)}");
        }
    }

    public static Stream OpenStdin() => OpenDirectly(StdinDescriptor, FileAccess.Read) ?? Console.OpenStandardInput();

    public static Stream OpenStdout() =>
        OpenDirectly(StdoutDescriptor, FileAccess.Write) ?? Console.OpenStandardOutput();

    /// <summary>
    /// The console's own streams hide a closed pipe, so a command would run on unread. Null where they must serve.
    /// </summary>
    private static FileStream? OpenDirectly(int descriptor, FileAccess access)
    {
        if (OperatingSystem.IsWindows())
        {
            return null;
        }

        var stream = new FileStream(new SafeFileHandle(descriptor, ownsHandle: false), access, bufferSize: 0);

        // On a file, a FileStream keeps its own position and would write over other writers.
        return stream.CanSeek ? null : stream;
    }
}
