namespace Hoosegow.Actors.Jobs.Model;

/// <summary>Whose jobs a client deals with.</summary>
/// <param name="Tenant">Whose job an id names. Null for those without a tenant.</param>
/// <param name="ListsAll">Whether lists and counts cover every tenant.</param>
internal readonly record struct JobScope(string? Tenant, bool ListsAll = false);
