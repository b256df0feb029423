namespace Hoosegow.Actors;

/// <summary>Gives a proxy's method the name that the inmate knows it by, in place of its own in snake_case.</summary>
/// <param name="name">The name, sent as it is.</param>
[AttributeUsage(AttributeTargets.Method)]
public sealed class InmateMethodAttribute(string name) : Attribute
{
    /// <summary>The name, sent as it is.</summary>
    public string Name { get; } = name;
}
