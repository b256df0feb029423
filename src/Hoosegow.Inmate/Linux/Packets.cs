using System.Runtime.InteropServices;

namespace Hoosegow.Inmate.Linux;

/// <summary>Hands descriptors to another process.</summary>
internal static unsafe class Packets
{
    /// <summary>Sends one byte with them. If the other end is gone, nothing happens.</summary>
    public static void Send(int socket, ReadOnlySpan<int> fds)
    {
        const int SocketLevel = 1;
        const int Rights = 1;
        const int IntsInHeader = 4;
        var mark = (byte)'.';
        var part = stackalloc nint[] { (nint)(&mark), 1 };

        // A struct cmsghdr, whose length has 64 bits, and then the descriptors.
        var control = stackalloc int[IntsInHeader + fds.Length];
        var length = (IntsInHeader + fds.Length) * sizeof(int);
        *(long*)control = length;
        control[2] = SocketLevel;
        control[3] = Rights;
        fds.CopyTo(new Span<int>(control + IntsInHeader, fds.Length));

        var message = new Message
        {
            Parts = (nint)part,
            PartCount = 1,
            Control = (nint)control,
            ControlLength = fds.IsEmpty ? 0 : length,
        };
        _ = Libc.sendmsg(socket, &message, flags: 0);
    }

    [StructLayout(LayoutKind.Explicit, Size = 56)]
    private struct Message
    {
        [FieldOffset(16)]
        public nint Parts;

        [FieldOffset(24)]
        public nint PartCount;

        [FieldOffset(32)]
        public nint Control;

        [FieldOffset(40)]
        public nint ControlLength;
    }
}
