namespace Hoosegow.Inmate;

/// <summary>A host function failed or refused, was not given to this call, or its call has ended.</summary>
/// <param name="message">What the host chose to say.</param>
public sealed class HostException(string message) : Exception(message);
