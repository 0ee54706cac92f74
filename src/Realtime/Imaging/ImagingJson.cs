using System.Text.Json.Serialization;
using Field.Realtime.Conditioning;

namespace Field.Realtime.Imaging;

/// <summary>A checkpoint names the settings that it was made under by their text.</summary>
[JsonSourceGenerationOptions(GenerationMode = JsonSourceGenerationMode.Serialization)]
[JsonSerializable(typeof(ImagingSettings))]
internal sealed partial class ImagingJson : JsonSerializerContext;
