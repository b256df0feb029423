using System.Runtime.Serialization;

namespace Hoosegow.Actors;

/// <summary>
/// Throw it from a host function to tell the inmate why it gets no value. Of any other exception the inmate learns only
/// that the function failed.
/// </summary>
[Serializable]
public sealed class HostFunctionException : Exception
{
    /// <param name="message">What the inmate reads.</param>
    public HostFunctionException(string message)
        : base(message) { }

    // .NET has given up this way of serializing exceptions, but it is the only one that Akka knows.
#pragma warning disable SYSLIB0051
    private HostFunctionException(SerializationInfo info, StreamingContext context)
        : base(info, context) { }
#pragma warning restore SYSLIB0051
}
