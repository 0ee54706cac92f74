using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace Field.Acquisition.Text;

/// <summary>JSON is read and written by generated code, since the native program cannot make any as it runs.</summary>
internal static class GeneratedJson
{
    /// <summary>
    /// The generated reader sets every <c>init</c> property, and so wipes the default of one that the text leaves out. Any context that
    /// reads a type with such a default is used through this.
    /// </summary>
    public static IJsonTypeInfoResolver KeepingDefaults(this JsonSerializerContext context) => context.WithAddedModifier(KeepDefaults);

    /// <exception cref="NotSupportedException">The options' context does not list the type.</exception>
    public static JsonTypeInfo<T> For<T>(this JsonSerializerOptions options)
    {
        // Options that may still change keep nothing that they have worked out.
        options.MakeReadOnly();
        return (JsonTypeInfo<T>)options.GetTypeInfo(typeof(T));
    }

    // The object is made first, from blank arguments, and only the properties that the text has are set.
    [UnconditionalSuppressMessage("Trimming", "IL2072", Justification = "Only a struct is made without a constructor.")]
    private static void KeepDefaults(JsonTypeInfo type)
    {
        bool hasInitializers = false;
        foreach (JsonPropertyInfo property in type.Properties)
            hasInitializers |= property.AssociatedParameter is { IsMemberInitializer: true };
        if (!hasInitializers)
            return;

        foreach (JsonPropertyInfo property in type.Properties)
        {
            if (property.AssociatedParameter is not null)
                property.Set = ((PropertyInfo)property.AttributeProvider!).SetValue;
        }
        if (type.ConstructorAttributeProvider is ConstructorInfo constructor)
        {
            object?[] blanks = Array.ConvertAll(constructor.GetParameters(), each => each.HasDefaultValue ? each.DefaultValue : null);
            type.CreateObject = () => constructor.Invoke(blanks);
        }
        else
        {
            type.CreateObject = () => Activator.CreateInstance(type.Type)!;
        }
    }
}
