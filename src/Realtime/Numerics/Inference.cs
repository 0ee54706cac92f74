namespace Field.Realtime.Numerics;

/// <summary>Something worked out from the records or taken from the settings, worded for the user: "Bin width", "12.5 m".</summary>
internal sealed record Inference(string Name, string Value);
