namespace Hoosegow.Actors.Configuration;

/// <summary>What takes the place of the inmate and the engine in an application's tests.</summary>
internal interface IStandIn;
