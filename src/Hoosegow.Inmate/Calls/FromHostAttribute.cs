namespace Hoosegow.Inmate;

/// <summary>
/// Makes a delegate parameter call the host function of the parameter's name, in place of yielding. The delegate
/// throws <see cref="HostException"/>. An optional parameter is left out when the call has no such function.
/// </summary>
[AttributeUsage(AttributeTargets.Parameter)]
public sealed class FromHostAttribute : Attribute;
