import typescript from 'typescript-eslint';

const MARKUP = ['innerHTML', 'outerHTML', 'insertAdjacentHTML', 'html'];

export default typescript.config(typescript.configs.strictTypeChecked, {
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
        eqeqeq: 'error',
        'max-lines': ['error', 300],
        'max-lines-per-function': ['error', 80],
        'no-restricted-properties': [
            'error',
            ...MARKUP.map((property) => ({ property, message: "Users' text must stay text." })),
        ],
        '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
        '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
    },
});
