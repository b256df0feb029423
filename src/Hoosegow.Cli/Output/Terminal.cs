using Hoosegow.Actors.Basics;
using Microsoft.Win32.SafeHandles;

namespace Hoosegow.Cli.Output;

internal static class Terminal
{
    /// <summary>Progress goes to a terminal only. A notice always shows.</summary>
    public static void ShowProgress(string text, bool isNotice)
    {
        if (isNotice || !Console.IsErrorRedirected)
        {
            Console.Error.WriteLine($"{(isNotice ? "hoosegow:" : " ")} {SafeText.Line(text)}");
        }
    }

    /// <summary>Stdin or stdout. The console's own streams hide a closed pipe, so a command would run on unread.</summary>
    public static Stream Open(int descriptor)
    {
        var stream = OperatingSystem.IsWindows()
            ? null
            : new FileStream(
                new SafeFileHandle(descriptor, ownsHandle: false),
                descriptor == 0 ? FileAccess.Read : FileAccess.Write,
                0
            );

        // On a file, a FileStream keeps its own position and would write over other writers.
        return stream is { CanSeek: false } ? stream
            : descriptor == 0 ? Console.OpenStandardInput()
            : Console.OpenStandardOutput();
    }
}
