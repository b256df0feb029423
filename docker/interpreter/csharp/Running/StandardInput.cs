using System.ComponentModel;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Hoosegow.Kernel.Running;

/// <summary>Gives a cell its stdin as a real descriptor, so that streams and child processes read it too.</summary>
internal static partial class StandardInput
{
    private const int Descriptor = 0;

    private static StreamReader? _reader;

    public static void Set(byte[] data)
    {
        var created = Check(memfd_create("stdin", flags: 0));
        using var file = new SafeFileHandle(created, ownsHandle: created != Descriptor);
        RandomAccess.Write(file, data, fileOffset: 0);
        Check(dup2(created, Descriptor));

        _reader?.Dispose();
        _reader = new StreamReader(Console.OpenStandardInput());
        Console.SetIn(_reader);
    }

    private static int Check(int result) => result >= 0 ? result : throw new Win32Exception();

    [LibraryImport("libc", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int memfd_create(string name, uint flags);

    [LibraryImport("libc", SetLastError = true)]
    private static partial int dup2(int from, int to);
}
