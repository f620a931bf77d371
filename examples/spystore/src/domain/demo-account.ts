/** Part of the sample data, and shown on the sign-in page. */
export const demoAccount = {
  fullName: 'Demo Customer',
  emailAddress: 'demo@spystore.example',
  password: 'open-sesame',
};
