using System.Runtime.InteropServices;

namespace Hoosegow.Inmate.Linux;

/// <summary>Why a call into <see cref="Libc"/> failed.</summary>
internal static class Errno
{
    public const int NotPermitted = 1;
    public const int NoSuchFile = 2;
    public const int NoSuchProcess = 3;
    public const int Interrupted = 4;
    public const int NoChildren = 10;
    public const int WouldBlock = 11;
    public const int AccessDenied = 13;
    public const int NotAFolder = 20;
    public const int ReadOnly = 30;
    public const int NoSuchCall = 38;
    public const int NotSupported = 95;

    public static int Last => Marshal.GetLastPInvokeError();

    public static void Check(nint result, string call)
    {
        if (result < 0)
        {
            throw Failure(call, Last);
        }
    }

    public static IOException Failure(string call, int error) =>
        new($"{call}: {Marshal.GetPInvokeErrorMessage(error)}");
}
